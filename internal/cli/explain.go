package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/client"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/trust"
)

func (a *app) explainCommand() *cobra.Command {
	return a.reporting(&cobra.Command{
		Use:   "explain TYPE [HEADER=VALUE...]",
		Short: "Show why an assertion is trusted: its chain to the root, as a tree",
		Long: `Draws each match with its signing key and prerequisites, and theirs in turn, down
to the roots. Each key has its owner, name and validity, and each link its
standing; one that does not stand is in capitals, with the reason.

It exits with status 1 if nothing matches, or if any link does not stand. A key
that merely expired after it signed does not count against what it signed.`,
		Example: `  assertd explain snap-declaration snap-name=firefox
  assertd explain --json model brand-id=acme`,
		Args:              cobra.MinimumNArgs(1),
		ValidArgsFunction: completeType,
		RunE: func(cmd *cobra.Command, args []string) error {
			s, err := parseSelector(args)
			if err != nil {
				return err
			}
			explanation, err := client.Get[*trust.Explanation](cmd.Context(), a.client(), "/v2/assertd/explain/"+s.typ.Name, s.filter)
			if err != nil {
				return err
			}
			if a.report(explanation, func() { a.printTrees(explanation) }); !explanation.OK {
				return errNo
			}
			return nil
		},
	})
}

func (a *app) printTrees(e *trust.Explanation) {
	for i, tree := range e.Trees {
		if i > 0 {
			a.printf("")
		}
		a.printLink(tree, "", "")
	}
	if e.Omitted > 0 {
		a.printf("")
		a.printf("not drawn: %d more", e.Omitted)
	}
}

// printLink starts the link's first line with branch, and the lines under it with indent.
func (a *app) printLink(link *trust.Link, branch, indent string) {
	a.printf("%s%s", branch, linkHeading(link))
	stem := "   "
	if len(link.Needs) > 0 {
		stem = "│  "
	}
	for _, detail := range linkDetails(link) {
		a.printf("%s%s%s", indent, stem, detail)
	}
	for i, need := range link.Needs {
		if i < len(link.Needs)-1 {
			a.printLink(need, indent+"├─ ", indent+"│  ")
		} else {
			a.printLink(need, indent+"└─ ", indent+"   ")
		}
	}
}

func linkHeading(link *trust.Link) string {
	status := string(link.Status)
	if !link.Stands() {
		status = strings.ToUpper(status)
	}
	heading := link.Assertion + " [" + status + "]"
	switch {
	case link.Role == trust.SigningKey:
		heading = "signed by " + heading
	case link.Role != "":
		heading = "needs " + heading
	}
	switch {
	case link.Repeated:
		heading += ", as above"
	case link.Cut:
		heading += ", and deeper than is drawn"
	}
	return heading
}

func linkDetails(link *trust.Link) (details []string) {
	if link.Repeated {
		return nil
	}
	if k := link.AccountKey; k != nil {
		owner, until := fault.Quote(k.Owner), ""
		if k.Username != "" && k.Username != k.Owner {
			owner = fmt.Sprintf("%s (%s)", fault.Quote(k.Username), k.Owner)
		}
		if k.Until != "" {
			until = " until " + k.Until
		}
		details = append(details, fmt.Sprintf("key %s of %s, from %s%s: %s", fault.Quote(cmp.Or(k.Name, k.ID)), owner, k.Since, until, k.State))
	}
	switch {
	case link.Kind != "":
		details = append(details, fmt.Sprintf("%s [%s]", link.Reason, link.Kind))
	case link.Reason != "":
		details = append(details, link.Reason)
	}
	return details
}
