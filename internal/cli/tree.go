package cli

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/trust"
)

func (a *app) printTrees(e *trust.Explanation) {
	for i, tree := range e.Trees {
		if i > 0 {
			a.printf("")
		}
		a.printLink(tree, nil, "", "")
	}
	if e.Omitted > 0 {
		a.printf("")
		a.printf("not drawn: %d more", e.Omitted)
	}
}

// printLink starts the link's first line with branch, and the lines under it with indent.
func (a *app) printLink(link, above *trust.Link, branch, indent string) {
	under := indent + "   "
	if len(link.Needs) > 0 {
		under = indent + "│  "
	}
	status, keyState := string(link.Status), a.keyState(link, above)
	if !link.Stands() {
		status = strings.ToUpper(status)
	}
	// The signature on a revoked key is valid, but green would say that all is well.
	a.printBranch(branch, under, linkHeading(link, status, keyState), cmp.Or(keyState, status))
	for _, detail := range linkDetails(link) {
		a.printBranch(under, under+"  ", detail, "")
	}
	for i, need := range link.Needs {
		if i < len(link.Needs)-1 {
			a.printLink(need, link, indent+"├─ ", indent+"│  ")
		} else {
			a.printLink(need, link, indent+"└─ ", indent+"   ")
		}
	}
}

// printBranch writes text after branch. On a terminal it goes on after under, and its verdict has colour.
func (a *app) printBranch(branch, under, text, verdict string) {
	for _, line := range a.out.wrap(a.out.shorten(fault.Printable(text)), cells(under)) {
		if at := strings.LastIndex(line, verdict+"]"); at >= 0 {
			line = line[:at] + a.out.paint(verdict) + line[at+len(verdict):]
		}
		a.write([]byte(branch + line + "\n"))
		branch = under
	}
}

const revokedKey = "REVOKED"

// keyState says what is wrong with a key whose own assertion stands; "" if nothing is.
func (a *app) keyState(link, above *trust.Link) string {
	switch k := link.AccountKey; {
	case k == nil || !link.Stands():
	case k.State == "revoked" || above != nil && above.Status == trust.Revoked && above.Key == k.ID:
		return revokedKey
	case k.State != "current" && a.out.terminal():
		return k.State
	}
	return ""
}

func linkHeading(link *trust.Link, status, keyState string) string {
	switch keyState {
	case "":
	case revokedKey:
		status = "key " + keyState
	default:
		status += ", key " + keyState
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
