package cli

import (
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) auditCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "audit",
		Short: "Verify every stored record, signature and index entry again",
		Long: `Findings give exit status 1: damage, assertions that are revoked, and those that
no longer chain to the configured roots or pass their type's rule. Notes leave the
status 0: keys that have expired or will within 30 days, and serials with no model.

It changes nothing. Only an admin's audit covers system-user assertions and says
where damage lies.`,
		Example: `  sudo assertd audit
  sudo assertd audit --json`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) error {
			audit, err := wire.Get[*wire.Audit](cmd.Context(), a.client(), "/v2/assertd/audit", nil)
			if err != nil {
				return err
			}
			if len(audit.Skipped) > 0 {
				a.notef("note: only an admin's audit covers %s assertions", strings.Join(audit.Skipped, " and "))
			}
			if a.report(audit, func() { a.printAudit(audit) }); !audit.OK {
				return errNo
			}
			return nil
		},
	})
}

func (a *app) printAudit(audit *wire.Audit) {
	printProblems(a.printf, "finding", audit.Findings)
	printProblems(a.printf, "note", audit.Notes)
	early := ""
	if !audit.Complete {
		early = " before damage ended the audit"
	}
	a.printf("%s checked%s: %s, %s", fault.Count(audit.Checked, "assertion"), early, fault.Count(audit.Findings.Count, "finding"), fault.Count(audit.Notes.Count, "note"))
	if slices.ContainsFunc(audit.Findings.Listed, func(e *fault.Error) bool { return e.Assertion != "" }) {
		a.notef("next: assertd explain shows an assertion's chain; add a sound revision of it, or remove it with assertd forget")
	}
}

// printProblems gives each problem a line, and a run of them with the same next step that step once.
func printProblems(printf func(string, ...any), word string, problems wire.ProblemList) {
	for i, e := range problems.Listed {
		message, hint, _ := strings.Cut(e.Error(), "\n")
		printf("%s: %s [%s]", word, message, e.Kind)
		if hint != "" && (i+1 == len(problems.Listed) || problems.Listed[i+1].Hint != e.Hint) {
			printf("  %s", hint)
		}
	}
	if problems.Unlisted() > 0 {
		printf("%s: and %d more", word, problems.Unlisted())
	}
}
