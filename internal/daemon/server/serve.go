package server

import (
	"context"
	"errors"
	"net"
	"os"
	"time"

	"github.com/coreos/go-systemd/v22/daemon"
	"golang.org/x/sync/errgroup"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// Serve answers on sockets until ctx ends or the daemon has been idle for IdleExit.
// Every connection that was accepted is answered first, and systemd keeps the others for the next start.
func (s *Server) Serve(ctx context.Context, sockets *Sockets) error {
	s.conns.users, s.conns.lastClosed = map[uint32]*user{}, time.Now()
	server := s.httpServer()
	accepting, running := errgroup.WithContext(ctx)
	for _, l := range sockets.listeners {
		accepting.Go(func() error {
			if err := server.Serve(listener{l, s}); !errors.Is(err, net.ErrClosed) {
				return fault.Fail(BadSocket, "cannot accept connections: %v", err)
			}
			return nil
		})
		s.Log.Info("listening", "socket", l.Addr().String())
	}
	if problem := s.DB.Health(); problem != nil {
		s.Log.Error("database", "kind", problem.Kind, "error", problem.Message, "next", problem.Hint)
	}
	go s.logRecoveries(running)
	defer s.feedWatchdog()()
	s.notify(daemon.SdNotifyReady)

	s.Log.Info("stopping", "reason", s.await(running))
	sockets.stopAccepting()
	err := accepting.Wait()
	s.drain(ctx)
	s.notify(daemon.SdNotifyStopping)
	return errors.Join(err, server.Close())
}

func (s *Server) logRecoveries(ctx context.Context) {
	for {
		select {
		case <-ctx.Done():
			return
		case r := <-s.DB.Recovered():
			s.Log.Warn("database", "outcome", "recovered", "damage", r.Damage, "old-file", r.OldFile)
		}
	}
}

// await returns why the daemon should stop.
func (s *Server) await(ctx context.Context) string {
	var check <-chan time.Time
	for {
		if s.IdleExit > 0 {
			idle := s.conns.idleFor()
			if idle >= s.IdleExit {
				return "idle"
			}
			check = time.After(s.IdleExit - idle)
		}
		select {
		case <-ctx.Done():
			return context.Cause(ctx).Error()
		case <-check:
		}
	}
}

func (s *Sockets) stopAccepting() {
	deadline := time.Now()
	if s.ownPath != "" {
		// Nobody keeps this socket's queue for us: turn newcomers away, and take those already in it.
		_ = os.Remove(s.ownPath)
		deadline = deadline.Add(20 * time.Millisecond)
	}
	for _, l := range s.listeners {
		_ = l.SetDeadline(deadline) // fails only if it has stopped already
	}
}

// drain waits for the open connections. http.Server.Shutdown will not do: it drops a request
// that arrives on an accepted connection. Once ctx ends, a connection that asks nothing
// gets a moment, and a running request gets the grace period.
func (s *Server) drain(ctx context.Context) {
	const moment = 250 * time.Millisecond
	s.conns.closing.Store(true)
	since := time.Now()
	for s.conns.idleFor() == 0 {
		time.Sleep(2 * time.Millisecond)
		if ctx.Err() == nil {
			since = time.Now()
		}
		if waited := time.Since(since); waited > limits.ShutdownGrace || waited > moment && s.conns.working.Load() == 0 {
			return
		}
	}
}

func (s *Server) notify(state string) {
	if _, err := daemon.SdNotify(false, state); err != nil {
		s.Log.Warn("cannot notify systemd", "error", err.Error())
	}
}

// feedWatchdog tells systemd, until stopped, that the database still answers. An error is an answer; a hang is not.
func (s *Server) feedWatchdog() (stop func()) {
	ctx, stop := context.WithCancel(context.Background())
	if interval, _ := daemon.SdWatchdogEnabled(false); interval > 0 {
		go func() {
			for tick := time.Tick(interval / 3); ; {
				select {
				case <-ctx.Done():
					return
				case <-tick:
					_, _ = s.DB.Clock()
					s.notify(daemon.SdNotifyWatchdog)
				}
			}
		}()
	}
	return stop
}
