package server

import (
	"io"
	"net/http"
	"strconv"
)

func (s *Server) getStatus(r *request) (any, error) { return s.DB.Status(r.admin), nil }

func (s *Server) getRoots(*request) (any, error) { return asStream.send(s.DB.TrustedSet()), nil }

func (s *Server) getClock(*request) (any, error) { return s.DB.Clock() }

func (s *Server) postClockReset(r *request) (any, error) {
	clock, err := s.DB.ResetFloor()
	if err == nil {
		s.logFor(r).Warn("clock floor", "outcome", "reset", "floor", clock.Floor)
	}
	return clock, err
}

func (s *Server) getBackup(r *request) (any, error) {
	copied, err := s.DB.Backup()
	if err != nil {
		return nil, err
	}
	s.logFor(r).Info("backup", "outcome", "taken")
	return stream(func(w http.ResponseWriter) error {
		defer copied.Close()
		info, err := copied.Stat()
		if err != nil {
			return err
		}
		w.Header().Set("Content-Type", "application/octet-stream")
		w.Header().Set("Content-Length", strconv.FormatInt(info.Size(), 10))
		_, err = io.Copy(w, copied)
		return err
	}), nil
}
