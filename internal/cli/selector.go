package cli

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/schema"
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

// completeType completes the first word of a selector.
func completeType(_ *cobra.Command, args []string, _ string) ([]string, cobra.ShellCompDirective) {
	if len(args) > 0 {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	return schema.Names(), cobra.ShellCompDirectiveNoFileComp
}
