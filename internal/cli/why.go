package cli

import (
	"context"
	"maps"
	"slices"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/browse"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/wire"
)

// AmbiguousID is the kind of a short id that several ids start with.
const AmbiguousID fault.Kind = browse.AmbiguousID

func (a *app) causes(ctx context.Context, s selector) ([]browse.Cause, error) {
	return wire.Get[[]browse.Cause](ctx, a.client(), "/v2/assertd/why/"+s.typ.Name, s.filter)
}

// expandIDs puts whole ids in place of short ones in a selector that has no match, and reports whether it had any.
func (a *app) expandIDs(ctx context.Context, s selector) (expanded bool, err error) {
	if !slices.ContainsFunc(slices.Collect(maps.Values(s.filter)), func(value string) bool {
		_, short := browse.IDPrefix(value)
		return short
	}) {
		return false, nil
	}
	causes, err := a.causes(ctx, s)
	for _, cause := range causes {
		switch cause.Reason {
		case browse.AmbiguousID:
			return false, fault.Refuse(AmbiguousID, "%s", cause.Message).Next("give more of the id")
		case browse.ShortID:
			s.filter[cause.Header], expanded = cause.NewValue, true
		}
	}
	return expanded, err
}

// sayWhy tells a person at a terminal why s has no match. It reports whether it offered a command to try.
func (a *app) sayWhy(cmd *cobra.Command, s selector) bool {
	if !a.err.terminal() {
		return false
	}
	causes, _ := a.causes(cmd.Context(), s) // the command has its answer, with or without the reason
	better := selector{s.typ, maps.Clone(s.filter)}
	for _, cause := range causes {
		a.notef("no match: %s", cause.Message)
		if cause.NewHeader != "" {
			delete(better.filter, cause.Header)
			better.filter[cause.NewHeader] = cause.NewValue
		}
	}
	if maps.Equal(better.filter, s.filter) {
		return false
	}
	a.notef("try: %s %v", cmd.CommandPath(), better)
	return true
}

// withReason is for a command to which no match is an error. It returns err.
func (a *app) withReason(cmd *cobra.Command, s selector, err error) error {
	if fault.Is(err, fault.NotFound) && a.sayWhy(cmd, s) {
		fault.From(err).Hint = ""
	}
	return err
}
