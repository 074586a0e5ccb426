package cli

import (
	"maps"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/browse"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
)

// selector is TYPE [HEADER=VALUE...].
type selector struct {
	typ    *schema.Type
	filter map[string]string
}

func parseSelector(args []string) (selector, error) {
	t, err := schema.Lookup(args[0])
	if err != nil {
		return selector{}, err
	}
	s := selector{typ: t, filter: map[string]string{}}
	for _, arg := range args[1:] {
		name, value, found := strings.Cut(arg, "=")
		earlier, repeated := s.filter[name]
		switch {
		case !found || name == "":
			return s, fault.Usage("%s is not of the form HEADER=VALUE", fault.Quote(arg)).
				Next("name the header too, as in: snap-declaration snap-name=firefox")
		case name == "json" || name == "remote":
			return s, fault.Usage("%s is an option of the API, not a header that can be filtered by", name).Next("use --%s", name)
		case repeated && earlier != value:
			return s, fault.Usage("%s is given twice, and no assertion can match both values", fault.Quote(name)).Next("ask once for each value")
		}
		s.filter[name] = value
	}
	return s, nil
}

// parseShortSelector also takes an id alone, as it is copied from a terminal, for the type's own id.
func parseShortSelector(args []string) (selector, error) {
	t, err := schema.Lookup(args[0])
	if err != nil || len(args) != 2 {
		return parseSelector(args)
	}
	id := browse.TrimDefaults(args[1])
	index := slices.DeleteFunc(slices.Clone(t.MandatoryIndex()), func(header string) bool { return header == "series" })
	// Without its dots, a short id cannot be told from a name that lacks its header.
	if prefix, short := browse.IDPrefix(id); short && len(index) == 1 && (prefix != id || browse.IsLongID(id)) {
		return selector{t, map[string]string{index[0]: id}}, nil
	}
	return parseSelector(args)
}

// String returns s as it is typed into a shell.
func (s selector) String() string {
	text := s.typ.Name
	for _, header := range slices.Sorted(maps.Keys(s.filter)) {
		word := header + "=" + s.filter[header]
		if !plainWord(word) {
			word = "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
		}
		text += " " + word
	}
	return text
}

// completeType completes the first word of a selector.
func completeType(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return schema.Names(), cobra.ShellCompDirectiveNoFileComp
}
