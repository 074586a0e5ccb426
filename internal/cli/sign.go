package cli

import (
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/recipe"
	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/mend"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// signRun is one run of sign.
type signRun struct {
	*app
	keyOptions
	file, untilText, output       string
	with                          []string
	stamp, chain, certify, revoke bool
	until                         time.Time
}

func (a *app) signCommand() *cobra.Command {
	s := &signRun{app: a, file: "-"}
	cmd := &cobra.Command{
		Use:   "sign [FILE]",
		Short: "Sign JSON as an assertion; certify or revoke a key",
		Long: `Reads one JSON object from FILE or standard input, as snap sign does, and prints
the assertion. Its members are the headers and "body"; every value is a string,
or a list or object of them. On failure nothing is printed.

If the key's account-key is known, from --with or the daemon, sign refuses what a
device would: a wrong authority-id, a timestamp outside the key's validity, an
expired key or a broken constraint. Otherwise it warns, and signs. It also warns
of likely slips: an unknown header, a user for all models or with no way to log
in, a future timestamp, or a revision that the daemon holds already.

In an account-key, "body" may be the output of export-key, and its digest left
out. With --certify or --revoke, the input is an assertion and no JSON is needed.`,
		Example: `  assertd sign -k models --update-timestamp model.json > model.assert
  assertd sign -k users --chain --with acme.brand user.json > auto-import.assert
  assertd sign -k root --with root.assert --certify models.request > key.assert
  assertd known account-key account-id=acme name=models |
      assertd sign -k root --revoke`,
		Args: cobra.MaximumNArgs(1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				s.file = args[0]
			}
			if err := s.checkFlags(cmd); err != nil {
				return err
			}
			return s.run(cmd.Context())
		},
	}
	s.addFlags(cmd)
	flags := cmd.Flags()
	flags.BoolVar(&s.stamp, "update-timestamp", false, "set the timestamp header to now")
	flags.BoolVar(&s.chain, "chain", false, "also print the signing key's account-key and account, and those above them, up to the root")
	flags.StringVarP(&s.output, "output", "o", "-", "write to `FILE`, which a failure leaves as it was")
	flags.StringArrayVar(&s.with, "with", nil, "look for the signing key's account-key and account in `FILE` too; repeatable")
	flags.BoolVar(&s.certify, "certify", false, "read an account-key-request, and sign the account-key that it asks for")
	flags.BoolVar(&s.revoke, "revoke", false, "read an account-key, and sign a revision that revokes it and all that it signed")
	flags.StringVar(&s.untilText, "until", "", "with --certify or --revoke, let the key end at `TIME` (a date, or RFC 3339)")
	cmd.MarkFlagsMutuallyExclusive("certify", "revoke")
	return cmd
}

func (s *signRun) checkFlags(cmd *cobra.Command) (err error) {
	inputs := append([]string{s.file, s.passphraseFile}, s.with...)
	switch {
	case stdinOnce(inputs...) != nil:
		return fault.Usage("standard input can be only one of the input, --with and --passphrase-file").Next("give the others as files")
	case s.output == "" || s.output != "-" && slices.ContainsFunc(inputs, func(input string) bool { return sameFile(input, s.output) }):
		return fault.Usage("-o must name a file, and none that sign reads").Next("choose another name")
	case !cmd.Flags().Changed("until"):
		return nil
	case !s.certify && !s.revoke:
		return fault.Usage("--until needs --certify or --revoke").Next(`in JSON, give "until" as a header`)
	}
	s.until, err = parseTime("--until", s.untilText)
	return err
}

func (s *signRun) run(ctx context.Context) error {
	out, err := newOutput(s.output, true)
	if err != nil {
		return err
	}
	key, err := s.findKey(s.keyOptions)
	if err != nil {
		return err
	}
	given, err := s.readBundle(s.with)
	if err != nil {
		return err
	}
	job := signing.NewJob(ctx, key, &signing.Known{Given: given.Docs, Daemon: s.client()}, s.warnf)
	draft, err := s.readDraft(ctx, job)
	if err != nil {
		return err
	}
	// Only now: the input may have come from a command that dates a key from its own "now".
	now := time.Now()
	if s.stamp {
		draft.Stamp(now)
	}
	docs, err := job.Sign(ctx, draft, now, s.chain)
	if err != nil {
		return err
	}
	out.Fill(docs...)
	if err := s.writeOutputs(recipe.Write, out); err != nil {
		return err
	}
	if s.certify || s.revoke {
		s.describePeriod(docs[0])
	}
	return nil
}

func (s *signRun) readDraft(ctx context.Context, job *signing.Job) (*signing.Draft, error) {
	if !s.certify && !s.revoke {
		data, name, err := s.readFile(s.file)
		if err != nil {
			return nil, err
		}
		text, _ := mend.Text(data)
		return signing.FromJSON(name, text, time.Now())
	}
	input, err := s.readBundle([]string{s.file})
	switch {
	case err != nil && s.certify && !fault.Is(err, fault.Unreadable):
		return nil, fault.From(err).Next("give --certify the output of assertd export-key --account ID NAME")
	case err != nil:
		return nil, err
	case s.certify:
		return job.Certify(input.Docs, s.until)
	}
	return job.Revoke(ctx, input.Docs, s.until)
}

// describePeriod says what was vouched for, which the user did not write out.
func (s *signRun) describePeriod(key *schema.Doc) {
	since, until := key.Validity()
	period := "is valid from " + trust.Date(since)
	if until.Equal(since) {
		period = "is revoked, with all that it signed"
	} else if !until.IsZero() {
		period += " until " + trust.Date(until)
	}
	s.notef("once this is added, the key %s of %s %s", fault.Quote(key.Text("name")), fault.Quote(key.Text("account-id")), period)
}
