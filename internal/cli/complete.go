package cli

import (
	"context"
	"slices"
	"strings"
	"unicode"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/browse"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/wire"
)

// completeFrom completes an argument or a flag's value with the words that find returns. find
// may return more than those with the prefix. A failure, or a slow answer, offers nothing.
func completeFrom(find func(ctx context.Context, prefix string) ([]string, error)) cobra.CompletionFunc {
	return func(cmd *cobra.Command, _ []string, prefix string) ([]string, cobra.ShellCompDirective) {
		ctx, cancel := context.WithTimeout(cmd.Context(), limits.CompletionTimeout)
		defer cancel()
		words, err := find(ctx, prefix)
		if err != nil {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		words = slices.DeleteFunc(words, func(word string) bool { return !strings.HasPrefix(word, prefix) || !plainWord(word) })
		slices.Sort(words)
		return slices.Compact(words), cobra.ShellCompDirectiveNoFileComp
	}
}

// firstArgument completes the first argument, and offers nothing after it.
func firstArgument(complete cobra.CompletionFunc) cobra.CompletionFunc {
	return func(cmd *cobra.Command, args []string, prefix string) ([]string, cobra.ShellCompDirective) {
		if len(args) > 0 {
			return nil, cobra.ShellCompDirectiveNoFileComp
		}
		return complete(cmd, args, prefix)
	}
}

// plainWord reports whether a shell takes word as it is. Whoever signs an assertion chooses its text.
func plainWord(word string) bool {
	return word != "" && !strings.ContainsFunc(word, func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && !strings.ContainsRune("@+=:,./_-", r)
	})
}

func (a *app) complete(ctx context.Context, p browse.Partial) ([]string, error) {
	return wire.Post[[]string](ctx, a.client(), "/v2/assertd/complete", p)
}

// completeStored completes with the values that a header has among the assertions of a type.
func (a *app) completeStored(typeName, header string) cobra.CompletionFunc {
	return completeFrom(func(ctx context.Context, prefix string) ([]string, error) {
		return a.complete(ctx, browse.Partial{Type: typeName, Header: header, Prefix: prefix})
	})
}

// completeSelector completes TYPE [HEADER=VALUE...]. The headers given so far narrow what it offers.
func (a *app) completeSelector(cmd *cobra.Command, args []string, word string) ([]string, cobra.ShellCompDirective) {
	if len(args) == 0 {
		return completeType(cmd, args, word)
	}
	s, err := parseSelector(args)
	if err != nil {
		return nil, cobra.ShellCompDirectiveNoFileComp
	}
	header, value, hasHeader := strings.Cut(word, "=")
	words, directive := completeFrom(func(ctx context.Context, _ string) ([]string, error) {
		if !hasHeader {
			return a.completeHeader(ctx, s), nil
		}
		values, err := a.complete(ctx, browse.Partial{Type: s.typ.Name, Filter: s.filter, Header: header, Prefix: value})
		for i := range values {
			values[i] = header + "=" + values[i]
		}
		return values, err
	})(cmd, args, word)
	if !hasHeader {
		directive |= cobra.ShellCompDirectiveNoSpace
	}
	return words, directive
}

// completeHeader offers the headers that can match. With no daemon, or nothing stored, it offers all that the type defines.
func (a *app) completeHeader(ctx context.Context, s selector) (words []string) {
	names, _ := a.complete(ctx, browse.Partial{Type: s.typ.Name, Filter: s.filter})
	if len(names) == 0 {
		names = s.typ.HeaderNames()
	}
	for _, name := range names {
		if _, given := s.filter[name]; !given && name != "type" {
			words = append(words, name+"=")
		}
	}
	return words
}
