// Package setup makes a machine a device of one model: all of the way, or not at all. Start with
// Plan.
package setup

import (
	"context"
	"errors"
	"slices"

	"github.com/assertd/assertd/internal/device/config"
	"github.com/assertd/assertd/internal/device/roots"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// Failed means that a file could not be written, or that the daemon did not take up a root.
const Failed fault.Kind = "setup-failed"

// Plan is what is asked for.
type Plan struct {
	Daemon *wire.Client
	Reader roots.Reader
	// Bundle holds Model and its chain.
	Bundle *bundle.Bundle
	Model  *schema.Doc
	Roots  []*Root
	// StickUsers lets sticks make accounts, and Force replaces another identity.
	StickUsers, Force bool
}

// Result is how the device is afterwards.
type Result struct {
	wire.Identity
	Roots []*Root `json:"roots,omitempty"`
	// StickUsers is the setting that the units see.
	StickUsers bool `json:"stick-users"`
}

// Run checks all that it can first. It then makes the changes that can be taken
// back, and comes to the database, which cannot be, once a dry run has passed.
func Run(ctx context.Context, p Plan) (_ *Result, err error) {
	identity, err := p.identity(ctx)
	if err != nil {
		return nil, err
	}
	restart, err := p.verify(ctx)
	if err != nil {
		return nil, err
	}
	var done changes
	defer func() {
		if err != nil {
			err = done.undo(err)
		}
	}()
	if err := p.changeMachine(ctx, &done, restart); err != nil {
		return nil, err
	}
	if _, err := p.Daemon.Add(ctx, p.Bundle, true); err != nil {
		return nil, err
	}
	ctx = context.WithoutCancel(ctx) // half of the rest would be worse than all of it
	if _, err := p.Daemon.Add(ctx, p.Bundle, false); err != nil {
		return nil, err
	}
	if err := p.setIdentity(ctx, identity); err != nil {
		return nil, err
	}
	return &Result{identity, p.Roots, stickUsersOn()}, nil
}

// identity keeps the serial of a device that is of this model already.
func (p Plan) identity(ctx context.Context) (wire.Identity, error) {
	wanted := wire.Identity{Brand: p.Model.Text("brand-id"), Model: p.Model.Text("model")}
	if err := p.Daemon.MayAdd(ctx); err != nil {
		return wanted, err
	}
	now, err := p.Daemon.Device(ctx)
	switch {
	case fault.Is(err, wire.NoIdentity):
		return wanted, nil
	case err != nil:
		return wanted, err
	case now.ModelRef() == wanted.ModelRef():
		return now.Identity, nil
	case !p.Force:
		return wanted, fault.Refuse(wire.IdentityAlreadySet, "this device is already %v", now.Identity).
			With("current", now.Identity.String()).With("requested", wanted.String()).
			Next("add --force to replace its identity, which changes who may get an account")
	}
	return wanted, nil
}

func (p Plan) setIdentity(ctx context.Context, id wire.Identity) error {
	if id.Serial != "" {
		// It is set already, and a serial that awaits signing again is no reason to fail.
		if now, err := p.Daemon.Device(ctx); err != nil || now.ModelStanding.Stands() {
			return err
		}
	}
	_, err := p.Daemon.SetDevice(ctx, id, p.Force)
	return err
}

// verify holds the bundle against the daemon's roots and the new ones, and says whether the daemon lacks any.
func (p Plan) verify(ctx context.Context) (restart bool, err error) {
	present, clock, err := p.Daemon.Roots(ctx)
	if err != nil {
		return false, err
	}
	lacking := p.lacking(present)
	if len(lacking) == 0 {
		_, err = p.Daemon.Add(ctx, p.Bundle, true)
		return false, err
	}
	if flags := config.ServeTrust(); len(flags) > 0 && !slices.ContainsFunc(flags, roots.IsFolder) {
		return false, fault.Refuse(trust.BadRoots, "%s in %s gives the daemon --trust, so it does not read %s", config.ServeVariable, config.File(), config.RootsDir()).
			Next("add --trust %s there, and run this again", config.RootsDir())
	}
	all := slices.DeleteFunc(slices.Clone(present.All()), func(doc *schema.Doc) bool { return !present.IsTrusted(doc.Ref) })
	wider, err := trust.NewRoots(present.Trusted(roots.BuiltIn), roots.InOrder(append(all, lacking...)))
	if err == nil {
		_, err = trust.Standalone(ctx, wider, p.Bundle.Docs, clock)
	}
	return true, p.Bundle.Locate(err)
}

// lacking returns the assertions of the new roots that are not trusted yet in that revision or a later one.
func (p Plan) lacking(present *trust.Roots) (docs []*schema.Doc) {
	for _, root := range p.Roots {
		for _, doc := range root.docs {
			if !present.IsTrusted(doc.Ref) || !covers(present.Get(doc.Ref), doc) {
				docs = append(docs, doc)
			}
		}
	}
	return docs
}

func covers(held, doc *schema.Doc) bool {
	return held.Ref == doc.Ref && (held.Revision > doc.Revision || string(held.Content()) == string(doc.Content()))
}

func (p Plan) changeMachine(ctx context.Context, done *changes, restart bool) error {
	for _, root := range p.Roots {
		if err := root.install(p.Reader, done); err != nil {
			return err
		}
	}
	if len(p.Roots) > 0 {
		// A folder that cannot be read would keep the daemon from starting.
		if _, err := p.Reader.Roots(nil); err != nil {
			return err
		}
	}
	if restart {
		if err := p.restart(ctx, done); err != nil {
			return err
		}
	}
	if p.StickUsers {
		return turnOnStickUsers(done)
	}
	return nil
}

func (p Plan) restart(ctx context.Context, done *changes) error {
	failure := restartDaemon(ctx)
	done.restarted = failure == nil
	present, _, err := p.Daemon.Roots(ctx)
	if err == nil && len(p.lacking(present)) > 0 {
		if failure == nil {
			failure = errors.New("it was started with --trust, or not by systemd, or cannot read the folder")
		}
		err = fault.Fail(Failed, "the daemon did not take up the new root: %v", failure).
			Next("copy the root into %s, restart the daemon yourself with no --trust, and run this again", config.RootsDir())
	}
	return err
}
