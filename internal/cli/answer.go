package cli

import (
	"fmt"

	"github.com/assertd/assertd/internal/policy"
)

// reportAnswer prints a decision, of which answer is the common part, and ends the command with it.
func (a *app) reportAnswer(whole any, answer policy.Answer, details [][]string) error {
	a.report(whole, func() {
		a.printf("%s: %s [%s]", answerWord(answer.Outcome), answer.Message, answer.Reason)
		for i, row := range details {
			details[i] = append([]string{"  " + row[0]}, row[1:]...)
		}
		a.printVerdicts(details, 0)
		for _, note := range answer.Notes {
			a.printf("note: %s", note)
		}
		a.printEvidence(answer.Assertions)
		if answer.Hint != "" {
			a.notef("next: %s", answer.Hint)
		}
	})
	// A yes or no that could not be written is a failure.
	if !answer.OK && a.outputErr == nil {
		return errNo
	}
	return nil
}

// answerWord keeps "yes" for what an assertion says.
func answerWord(o policy.Outcome) string {
	switch {
	case !o.OK:
		return "no"
	case o.Reason == policy.NoRule:
		return "no rule"
	case o.Reason == policy.Unchecked:
		return "unchecked"
	}
	return "yes"
}

func (a *app) printEvidence(all []policy.Evidence) {
	if len(all) == 0 {
		return
	}
	a.printf("assertions:")
	var rows [][]string
	for _, e := range all {
		rows = append(rows, []string{"  " + string(e.Standing.Status), a.out.shorten(fmt.Sprintf("%s, signed by %s", e.Label, e.Authority))})
	}
	a.printVerdicts(rows, 0)
}
