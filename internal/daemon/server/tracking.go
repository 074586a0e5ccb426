package server

import (
	"cmp"
	"fmt"
	"net/http"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func (s *Server) getTracking(r *request) (any, error) { return s.trackingReports(r) }

func (s *Server) trackingReports(r *request) (reports []policy.SetReport, err error) {
	list, err := s.installed(r)
	if err == nil {
		err = s.DB.ViewTracking(func(v *trust.View, rows policy.Tracking) error {
			reports = rows.Reports(v, list.Installed())
			return nil
		})
	}
	return reports, err
}

func (s *Server) getValidationSets(r *request) (any, error) {
	reports, err := s.trackingReports(r)
	if err != nil {
		return nil, asSnapdWould(policy.SetName{}, err)
	}
	results := make([]policy.SetResult, len(reports))
	for i, report := range reports {
		results[i] = report.SetResult
	}
	return results, nil
}

// setHandler answers about one set. It completes set with the sequence that the request gives.
type setHandler func(s *Server, r *request, set *policy.SetName) (*policy.SetReport, error)

func setIn(r *request) policy.SetName {
	return policy.SetName{Account: r.PathValue("account"), Name: r.PathValue("set")}
}

// withReasons serves our own form of the route.
func withReasons(handle setHandler) handler {
	return func(s *Server, r *request) (any, error) { return handle(s, r, new(setIn(r))) }
}

// withoutReasons serves snapd's.
func withoutReasons(handle setHandler) handler {
	return func(s *Server, r *request) (any, error) {
		set := setIn(r)
		report, err := handle(s, r, &set)
		if report == nil {
			return nil, asSnapdWould(set, err)
		}
		return report.SetResult, nil
	}
}

// asSnapdWould leaves a refusal without a kind, but for the one that clients branch on.
func asSnapdWould(set policy.SetName, err error) error {
	if err == nil {
		return nil
	}
	switch e := fault.From(err); {
	case e.Class == fault.Failed:
		return err
	case e.Kind == policy.SetNotFound:
		return &snapdError{status: http.StatusNotFound, Message: err.Error(), Kind: e.Kind, Value: set}
	}
	return &snapdError{status: http.StatusBadRequest, Message: err.Error()}
}

func (s *Server) getSet(r *request, set *policy.SetName) (*policy.SetReport, error) {
	params, err := r.params()
	if err := cmp.Or(set.Trackable(), err); err != nil {
		return nil, err
	}
	if text := params["sequence"]; text != "" {
		if set.Sequence, err = strconv.ParseInt(text, 10, 64); err != nil || set.Sequence < 0 {
			return nil, fault.Usage("invalid sequence %s: it must be a whole number from 1", fault.Quote(text))
		}
	}
	list, err := s.installed(r)
	if err != nil {
		return nil, err
	}
	var report policy.SetReport
	err = s.DB.ViewTracking(func(v *trust.View, rows policy.Tracking) (err error) {
		report, err = rows.Report(v, *set, list.Installed())
		return err
	})
	if err != nil {
		return nil, err
	}
	return &report, nil
}

func (s *Server) postSet(r *request, set *policy.SetName) (*policy.SetReport, error) {
	asked, err := decode[wire.TrackingAction](r)
	if err := cmp.Or(set.Trackable(), err); err != nil {
		return nil, err
	}
	set.Sequence = asked.Sequence
	if err := set.Trackable(); err != nil {
		return nil, err
	}
	switch asked.Action {
	case "apply":
		return s.track(r, *set, asked.Mode)
	case "forget":
		if err = s.DB.Untrack(*set); err == nil {
			s.logFor(r).Warn("validation set", "outcome", "forgotten", "set", set.String())
		}
		return nil, err
	}
	return nil, fault.Usage(`unsupported action %s: it must be "apply" or "forget"`, fault.Quote(asked.Action))
}

func (s *Server) track(r *request, set policy.SetName, mode policy.Mode) (*policy.SetReport, error) {
	if err := mode.Check(); err != nil {
		return nil, err
	}
	list, err := s.installed(r)
	if err != nil {
		return nil, err
	}
	report, err := s.DB.Track(set, mode, list.Installed())
	if err != nil {
		e := *fault.From(err)
		e.Message = fmt.Sprintf("cannot %s validation set: %s", mode, e.Message)
		return nil, &e
	}
	s.logFor(r).Warn("validation set", "outcome", "tracked", "set", report.String(), "mode", string(mode), "sequence", report.Sequence)
	return &report, nil
}

func (s *Server) postTracking(r *request) (any, error) {
	offer, err := decode[wire.MigrateTrackingRequest](r)
	if err != nil {
		return nil, err
	}
	result, err := s.DB.MigrateTracking(offer.Sets)
	if err != nil {
		return nil, err
	}
	for _, row := range result.Adopted {
		s.logFor(r).Warn("validation set", "outcome", "tracked", "set", row.String(), "mode", string(row.Mode), "via", "migrate")
	}
	return result, nil
}

func (s *Server) postGate(r *request) (any, error) {
	question, err := decode[policy.GateQuestion](r)
	if err != nil {
		return nil, err
	}
	var answer *policy.GateAnswer
	err = s.DB.ViewTracking(func(v *trust.View, rows policy.Tracking) (err error) {
		question.Enforced = rows.Enforced()
		answer, err = policy.Gate(v, question)
		return err
	})
	return answer, err
}
