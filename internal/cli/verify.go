package cli

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/assertd/assertd/internal/device/snapfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

func (a *app) verifyCommand() *cobra.Command {
	var (
		q             policy.FileQuestion
		with, trusted []string
		needs         bool
	)
	cmd := &cobra.Command{
		Use:   "verify FILE | verify --needs FILE...",
		Short: "Check that a snap or component is what the store vouched for",
		Long: `Hashes a .snap or .comp file, finds the assertion that vouches for it, and shows
its name, revision and publisher. A snap-build is shown too, but decides nothing.

With --with, no daemon is needed: the given files must verify by themselves, and
nothing that the daemon has stored is used, not even a revocation.

The file is opened only if its provenance is not the default, to confirm that;
this takes unsquashfs.

A snap that verifies may still not install offline, because it needs others.
--needs verifies several files, opens them, and names the base, snapd and default
providers of each. It exits with status 1 unless those are all among the files.`,
		Example: `  assertd verify firefox_6042.snap
  assertd verify firefox_6042.snap --with firefox_6042.assert
  assertd verify --snap firefox --revision 6042 download.tmp
  assertd verify --revision 12 pc-kernel+wifi_3.comp
  assertd verify --needs /media/stick/*.snap`,
		Args: func(cmd *cobra.Command, args []string) error {
			if needs {
				return cobra.MinimumNArgs(1)(cmd, args)
			}
			return cobra.ExactArgs(1)(cmd, args)
		},
		PreRunE: refuseEmpty("snap", "component", "provenance"), // an unset variable must not lift an expectation
		RunE: func(cmd *cobra.Command, args []string) error {
			if err := checkVerifyFlags(cmd, args, with, trusted); err != nil {
				return err
			}
			judge, err := a.fileJudge(cmd.Context(), with, trusted)
			if err != nil {
				return err
			}
			if needs {
				return a.verifyNeeds(cmd.Context(), args, q, judge)
			}
			file, err := a.verifyFile(cmd.Context(), args[0], q, judge, false)
			if err != nil {
				return err
			}
			return a.reportAnswer(file.FileAnswer, file.Answer, fileRows(file.FileAnswer))
		},
	}
	flags := cmd.Flags()
	flags.StringArrayVar(&with, "with", nil, "use the assertions in `FILE`, and no daemon; repeatable")
	flags.BoolVar(&needs, "needs", false, "also check that every snap that these need is among them")
	trustFlag(cmd, &trusted)
	flags.StringVar(&q.Snap, "snap", "", "expect this `SNAP` (a name or id), or a component of it")
	flags.Var((*storeRevision)(&q.Revision), "revision", "expect this `REVISION` of the snap, or a component that goes with it")
	flags.StringVar(&q.Component, "component", "", "expect the component of this `NAME`")
	flags.Var((*storeRevision)(&q.ComponentRevision), "component-revision", "expect this `REVISION` of the component")
	flags.StringVar(&q.Provenance, "provenance", "", "expect this `PROVENANCE`")
	return a.reporting(cmd)
}

func checkVerifyFlags(cmd *cobra.Command, files, with, trusted []string) error {
	if len(trusted) > 0 && len(with) == 0 {
		return fault.Usage("--trust goes with --with; the daemon has roots of its own").Next("add --with FILE.assert, or drop --trust")
	}
	for _, name := range []string{"snap", "revision", "component", "component-revision"} {
		if len(files) > 1 && cmd.Flag(name).Changed {
			return fault.Usage("--%s is about one file, and %d are given", name, len(files)).Next("verify that file by itself")
		}
	}
	return stdinOnce(slices.Concat(files, with, trusted)...)
}

func (a *app) fileJudge(ctx context.Context, with, trusted []string) (snapfile.Judge, error) {
	if len(with) == 0 {
		return func(q policy.FileQuestion) (*policy.FileAnswer, error) {
			answer, err := wire.Post[*policy.FileAnswer](ctx, a.client(), "/v2/assertd/verify", q)
			if fault.Is(err, wire.NoDaemon) {
				fault.From(err).Hint += "; or do without: --with FILE.assert"
			}
			return answer, err
		}, nil
	}
	roots, err := a.readRoots(trusted)
	if err != nil {
		return nil, err
	}
	b, err := a.readBundle(with)
	if err != nil {
		return nil, err
	}
	view, err := trust.Standalone(ctx, roots, b.Docs, trust.Clock{System: time.Now(), Floor: trust.ReleaseFloor()})
	if err != nil {
		return nil, b.Locate(err)
	}
	return func(q policy.FileQuestion) (*policy.FileAnswer, error) {
		return policy.VerifyFile(view, policy.Machine{}, q)
	}, nil
}

// verifyFile hashes a file argument and has it judged.
func (a *app) verifyFile(ctx context.Context, path string, q policy.FileQuestion, judge snapfile.Judge, needs bool) (*policy.CheckedFile, error) {
	r, name, err := a.open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	f, named := r.(*os.File)
	if !named {
		f = os.Stdin
	}
	var size int64
	if info, err := f.Stat(); err == nil && info.Mode().IsRegular() {
		size = info.Size()
	}
	bar := a.progress(filepath.Base(name), 0, size)
	q.Digest, q.Size, err = snapfile.Digest(io.TeeReader(r, bar))
	_ = bar.Close() // it only wipes the bar
	if err != nil {
		return nil, bundle.Unreadable(name, err)
	}
	file := &policy.CheckedFile{File: name}
	file.FileAnswer, err = snapfile.Verify(ctx, f, name, q, judge)
	if err == nil && needs {
		file.Needs, err = snapfile.NeedsOf(ctx, f, file.FileAnswer)
		err = aboutFile(name, err)
	}
	return file, err
}

func (a *app) verifyNeeds(ctx context.Context, paths []string, q policy.FileQuestion, judge snapfile.Judge) error {
	var files []policy.CheckedFile
	for _, path := range paths {
		file, err := a.verifyFile(ctx, path, q, judge, true)
		if err != nil {
			return err
		}
		files = append(files, *file)
	}
	answer := policy.CheckNeeds(files)
	var rows [][]string
	for _, f := range answer.Files {
		rows = append(rows, []string{string(f.Reason), f.File + ": " + strings.TrimPrefix(f.Message, "the file is ")})
		for _, need := range f.Needs {
			rows = append(rows, []string{"", fmt.Sprintf("needs %s (%s): %s", need.Name, need.Role, cmp.Or(need.File, "MISSING"))})
		}
	}
	// Three assertions for each file would bury the rows; --json has them.
	brief := answer.Answer
	brief.Assertions = nil
	return a.reportAnswer(answer, brief, rows)
}

func fileRows(f *policy.FileAnswer) (rows [][]string) {
	if f.OK {
		rows = [][]string{{"name", f.Name}, {"snap-id", f.ID}}
		if f.Component != "" {
			rows = append(rows, []string{"component", f.Component})
		}
		publisher := f.Publisher.ID
		if f.Publisher.DisplayName != "" {
			publisher = fmt.Sprintf("%s (%s)", f.Publisher.DisplayName, cmp.Or(f.Publisher.Username, publisher))
		}
		rows = append(rows, [][]string{
			{"revision", fmt.Sprint(f.Revision)}, {"publisher", publisher}, {"validation", f.Publisher.Validation}, {"provenance", f.Provenance},
		}...)
	}
	rows = append(rows, []string{"sha3-384", f.Digest}, []string{"size", fmt.Sprint(f.Size)})
	if f.Build != nil {
		rows = append(rows, []string{"snap-build", describeBuild(f)})
	}
	return rows
}

func describeBuild(f *policy.FileAnswer) string {
	text := fmt.Sprintf("grade %s, %s, signed by %s", f.Build.Grade, f.Build.Timestamp, f.Build.Signer)
	switch {
	case f.Publisher == nil:
		return text + "; it does not vouch for the file"
	case f.Build.ByPublisher:
		text += ", the publisher"
	default:
		text += ", who is NOT the publisher"
	}
	if !f.Build.Matches {
		text += "; it gives another snap-id or size"
	}
	return text
}
