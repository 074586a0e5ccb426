package cli

import (
	"context"
	"fmt"
	"slices"

	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

const trackingRoute = "/v2/assertd/tracking"

func trackingPath(set policy.SetName) string {
	return trackingRoute + "/" + set.Account + "/" + set.Name
}

func (a *app) track(ctx context.Context, set policy.SetName, mode policy.Mode) error {
	report, err := wire.Post[policy.SetReport](ctx, a.client(), trackingPath(set), wire.TrackingAction{Action: "apply", Mode: mode, Sequence: set.Sequence})
	if err == nil {
		a.report(report, func() { a.printTracked([]policy.SetReport{report}) })
	}
	return err
}

func (a *app) untrack(ctx context.Context, set policy.SetName) error {
	_, err := wire.Post[*policy.SetReport](ctx, a.client(), trackingPath(set), wire.TrackingAction{Action: "forget", Sequence: set.Sequence})
	if err == nil {
		a.report(set, func() { a.printf("%s/%s is no longer tracked; its assertions stay", set.Account, set.Name) })
	}
	return err
}

// showTracked lists every tracked set or, if some are named, judges those.
func (a *app) showTracked(ctx context.Context, sets []policy.SetName) (err error) {
	reports := make([]policy.SetReport, len(sets))
	if len(sets) == 0 {
		reports, err = wire.Get[[]policy.SetReport](ctx, a.client(), trackingRoute, nil)
	}
	for i := 0; i < len(sets) && err == nil; i++ {
		reports[i], err = wire.Get[policy.SetReport](ctx, a.client(), trackingPath(sets[i]), map[string]string{"sequence": fmt.Sprint(sets[i].Sequence)})
	}
	if err == nil {
		a.report(reports, func() { a.printTracked(reports) })
	}
	return err
}

func (a *app) printTracked(reports []policy.SetReport) {
	if len(reports) == 0 {
		a.notef("no validation set is tracked; start with: assertd validate --monitor ACCOUNT/NAME")
		return
	}
	rows := [][]string{{"SET", "MODE", "SEQUENCE", "STATE"}}
	for _, r := range reports {
		mode, state := string(r.Mode), "invalid"
		if mode == "" {
			mode = "-"
		}
		if r.Valid {
			state = "valid"
		}
		rows = append(rows, []string{r.String(), mode, fmt.Sprint(r.Sequence), state})
	}
	a.printVerdicts(rows, len(rows[0])-1)
	for _, r := range reports {
		if details := trackedDetails(r); len(details) > 0 {
			a.printf("")
			a.printf("%v:", r.Tracked)
			a.printTable(details)
		}
	}
}

func trackedDetails(r policy.SetReport) (rows [][]string) {
	if !r.Valid && len(r.Findings) == 0 {
		rows = append(rows, []string{"  " + string(r.Reason), r.Message}, []string{"  next", r.Hint})
	}
	for _, f := range slices.Concat(r.Findings, r.Conflicts) {
		rows = append(rows, []string{"  " + string(f.Reason), f.Message})
	}
	if r.HeldFrom != 0 {
		rows = append(rows, []string{"  held", fmt.Sprintf("sequence %d is stored, but is in conflict with another enforced set", r.HeldFrom)})
	}
	return rows
}
