package cli

import (
	"context"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/device/snapfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/policy"
)

// isSnapPath tells a file from a snap's name or id, whatever files happen to exist.
func isSnapPath(arg string) bool {
	return arg == "-" || strings.Contains(arg, "/") || slices.Contains([]string{".yaml", ".yml", ".snap"}, filepath.Ext(arg))
}

// readSnapArg reads a SNAP argument, which is a name or id with perhaps a file beside it, or only a file.
func (a *app) readSnapArg(ctx context.Context, arg, file string) (p policy.Party, err error) {
	switch {
	case !isSnapPath(arg):
		p.Snap = arg
	case file != "":
		return p, fault.Usage("both %s and %s describe one snap", fault.Quote(arg), fault.Quote(file)).Next("give only one, or the snap's name and one")
	default:
		file = arg
	}
	if file == "" {
		return p, nil
	}
	if p.Manifest, err = a.readManifest(ctx, file); err == nil && p.Snap == "" {
		p.Snap = p.Manifest.Name
	}
	return p, err
}

// readManifest reads a snap.yaml: by itself, in a snap file, or in a snap's directory.
func (a *app) readManifest(ctx context.Context, path string) (m *policy.Manifest, err error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		path = filepath.Join(path, "meta", "snap.yaml")
	}
	r, name, err := a.open(path)
	if err != nil {
		return nil, err
	}
	defer r.Close()
	if f, ok := r.(*os.File); ok && snapfile.IsSquashfs(f) {
		m, err = snapfile.ManifestIn(ctx, f)
		return m, aboutFile(name, err)
	}
	data, err := io.ReadAll(io.LimitReader(r, limits.SnapYAML+1))
	if err != nil {
		return nil, bundle.Unreadable(name, err)
	}
	m, err = snapfile.ParseManifest(data)
	return m, aboutFile(name, err)
}
