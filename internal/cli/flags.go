package cli

import (
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/policy"
)

func usageError(cmd *cobra.Command, err error) error {
	message := strings.Join(strings.Fields(err.Error()), " ")
	if strings.Contains(message, " arg(s)") { // cobra's counts say less than the usage line
		message = "wrong number of arguments; usage: " + cmd.UseLine()
	}
	return fault.Usage("%s", message).Next("see %s --help", cmd.CommandPath())
}

func requireFlags(cmd *cobra.Command, names ...string) {
	for _, name := range names {
		_ = cmd.MarkFlagRequired(name) // it fails only for a flag that is not there
	}
}

// refuseEmpty keeps an unset variable in a script from standing for "not given". With no names, it is about every flag.
func refuseEmpty(names ...string) func(*cobra.Command, []string) error {
	return func(cmd *cobra.Command, _ []string) (err error) {
		cmd.Flags().Visit(func(flag *pflag.Flag) {
			values := []string{flag.Value.String()}
			if repeated, ok := flag.Value.(pflag.SliceValue); ok {
				values = repeated.GetSlice()
			}
			if slices.Contains(values, "") && (slices.Contains(names, flag.Name) || len(names) == 0 && flag.Name != "socket") {
				err = fault.Usage("--%s is empty", flag.Name).Next("give it a value, or leave it out")
			}
		})
		return err
	}
}

func parseTime(flag, value string) (time.Time, error) {
	for _, layout := range []string{time.RFC3339, time.DateOnly} {
		if t, err := time.Parse(layout, value); err == nil {
			return t, nil
		}
	}
	return time.Time{}, fault.Usage("%s is not a time", fault.Quote(value)).Next("write %s 2030-01-31 or %s 2030-01-31T12:00:00Z", flag, flag)
}

// revisionValue is a store's revision number as a flag or argument. It is 0 only if not given.
type revisionValue int64

func (r *revisionValue) Set(text string) error {
	if !header.Positive.Valid(text) {
		return fault.Usage("%s is not a revision, which is %s", fault.Quote(text), header.Positive.Want())
	}
	n, _ := assertion.ParseInt(text)
	*r = revisionValue(n)
	return nil
}

func (r *revisionValue) String() string { return fmt.Sprint(int64(*r)) }

func (*revisionValue) Type() string { return "revision" }

// storeRevision is a revisionValue that explains why x1 is none.
type storeRevision revisionValue

func (r *storeRevision) Set(text string) error {
	if number, local := strings.CutPrefix(text, "x"); local && header.Positive.Valid(number) {
		return fault.Usage("%s is a local revision, and %s", text, policy.NeverAsserted)
	}
	return (*revisionValue)(r).Set(text)
}

func (r *storeRevision) String() string { return (*revisionValue)(r).String() }

func (r *storeRevision) Type() string { return (*revisionValue)(r).Type() }
