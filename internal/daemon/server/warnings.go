package server

import (
	"time"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// SnapdWarning is a warning as snapd's clients read it.
type SnapdWarning struct {
	Message     string    `json:"message"`
	FirstAdded  time.Time `json:"first-added"`
	LastAdded   time.Time `json:"last-added"`
	LastShown   time.Time `json:"last-shown,omitzero"`
	ExpireAfter string    `json:"expire-after"`
	RepeatAfter string    `json:"repeat-after"`
}

// WarningsAction is what snap okay posts.
type WarningsAction struct {
	Action    string    `json:"action"`
	Timestamp time.Time `json:"timestamp"`
}

func (s *Server) installedOrWhyNot(r *request) database.InstalledSnaps {
	list, err := s.installed(r)
	if err != nil {
		return database.InstalledSnaps{Err: fault.From(err)}
	}
	return database.InstalledSnaps{Snaps: list.Installed()}
}

func (s *Server) getWarnings(r *request) (any, error) {
	params, err := r.params()
	if err != nil {
		return nil, err
	}
	selected := params["select"]
	if selected != "" && selected != "pending" && selected != "all" {
		return nil, fault.Usage(`invalid select parameter %s: it must be "pending" or "all"`, fault.Quote(selected))
	}
	warnings := []SnapdWarning{}
	for _, w := range s.DB.Warnings(r.Context(), &s.warnings, s.installedOrWhyNot(r)) {
		if !r.admin && w.Public != "" {
			w.Message = w.Public
		}
		if w.Pending || selected == "all" {
			warnings = append(warnings, SnapdWarning{w.Message, w.Added, w.Added, w.Shown, limits.WarningExpiry.String(), limits.WarningRepeat.String()})
		}
	}
	return warnings, nil
}

func (s *Server) postWarnings(r *request) (any, error) {
	asked, err := decode[WarningsAction](r)
	if err != nil {
		return nil, err
	}
	if asked.Action != "okay" {
		return nil, fault.Usage(`unknown warning action %s: it must be "okay"`, fault.Quote(asked.Action))
	}
	n := s.DB.Okay(r.Context(), &s.warnings, s.installedOrWhyNot(r), asked.Timestamp)
	if n > 0 {
		s.logFor(r).Info("warnings", "outcome", "acknowledged", "count", n)
	}
	return n, nil
}
