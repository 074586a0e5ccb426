package cli

import (
	"context"
	"slices"
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/brand/keyring"
	"github.com/assertd/assertd/internal/brand/signing"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/mend"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
)

// signRun is one run of sign: its flags, then what it has found.
type signRun struct {
	*app
	keyOptions
	file, untilText, output       string
	with                          []string
	stamp, chain, certify, revoke bool

	until      time.Time
	key        *keyring.Key
	known      *signingLookup
	accountKey *schema.Doc // nil if it is not known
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
	switch first := slices.Index(inputs, "-"); {
	case first >= 0 && slices.Contains(inputs[first+1:], "-"):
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
	out, err := (&recipeOptions{force: true}).recipeOutput(s.output)
	if err != nil {
		return err
	}
	if err := s.findSigner(ctx); err != nil {
		return err
	}
	draft, err := s.draft(ctx)
	if err != nil {
		return err
	}
	// Only now: the input may have come from a command that dates a key from its own "now".
	now := time.Now()
	if s.stamp {
		draft.Stamp(now)
	}
	unsigned, err := draft.Prepare(s.key.Public, now)
	if err != nil {
		return err
	}
	chain, err := s.signerChain(ctx)
	if err != nil {
		return err
	}
	if err := s.vet(unsigned, now); err != nil {
		return err
	}
	unsigned.Compare(s.known.held(ctx, unsigned.Ref()))
	doc, err := s.finishSigning(unsigned, s.key)
	if err != nil {
		return err
	}
	out.Data = bundle.Encode(append([]*schema.Doc{doc}, chain...))
	if doc.Text("password") != "" {
		out.Mode = 0o600
	}
	if err := s.writeOutputs(out); err != nil {
		return err
	}
	if s.certify || s.revoke {
		s.describePeriod(doc)
	}
	return nil
}

func (s *signRun) findSigner(ctx context.Context) (err error) {
	if s.key, err = s.findKey(s.keyOptions); err != nil {
		return err
	}
	given, err := s.readBundle(s.with)
	if err != nil {
		return err
	}
	s.known = &signingLookup{given: given.Docs, daemon: s.client()}
	s.accountKey = s.known.newest(ctx, schema.KeyRef(s.key.Public.ID()))
	return nil
}

func (s *signRun) draft(ctx context.Context) (*signing.Draft, error) {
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
		return s.certification(input.Docs)
	}
	return s.revocation(ctx, input.Docs)
}

func (s *signRun) certification(input []*schema.Doc) (*signing.Draft, error) {
	if s.accountKey == nil {
		return nil, s.noAccountKey("--certify cannot tell the authority-id")
	}
	draft, err := signing.Certify(input, s.accountKey.Text("account-id"))
	if err == nil && s.untilText != "" {
		draft.Set("until", trust.Date(s.until))
	}
	return draft, err
}

func (s *signRun) revocation(ctx context.Context, input []*schema.Doc) (*signing.Draft, error) {
	old, err := signing.KeyToRevoke(input)
	if err != nil {
		return nil, err
	}
	// Built on a stale file, the revocation would not outrank what devices have.
	if newest := s.known.newest(ctx, old.Ref); newest != nil && newest.Revision > old.Revision {
		old = newest
	}
	return signing.Revoke(old, s.key.Public, s.until)
}

func (s *signRun) noAccountKey(consequence string) *fault.Error {
	return s.known.missing(consequence, "the account-key of "+fault.Quote(s.key.Name))
}

func (s *signRun) signerChain(ctx context.Context) ([]*schema.Doc, error) {
	const consequence = "--chain cannot be printed"
	if !s.chain {
		return nil, nil
	}
	if s.accountKey == nil {
		return nil, s.noAccountKey(consequence)
	}
	owner := s.accountKey.Text("account-id")
	account := s.known.newest(ctx, schema.AccountRef(owner))
	if account == nil {
		return nil, s.known.missing(consequence, "the account "+fault.Quote(owner))
	}
	return signing.ExtendChain([]*schema.Doc{s.accountKey, account}, func(ref schema.Ref) *schema.Doc { return s.known.newest(ctx, ref) }), nil
}

func (s *signRun) vet(unsigned *signing.Unsigned, now time.Time) error {
	switch {
	case !unsigned.NeedsAccountKey():
		return nil
	case s.accountKey != nil:
		return unsigned.Vet(s.accountKey, now)
	}
	unchecked := s.noAccountKey("the key could not be checked")
	if len(s.with) > 0 { // a check was asked for, and most likely -k is wrong
		return unchecked
	}
	s.warnf("%s; --with FILE can give it", unchecked.Message)
	return nil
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
