package server

import (
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/host"
	"github.com/assertd/assertd/internal/version"
	"github.com/assertd/assertd/internal/wire"
)

// SystemInfo is as much of snapd's answer as its clients need.
type SystemInfo struct {
	Series       string       `json:"series"`
	Version      string       `json:"version"`
	OnClassic    bool         `json:"on-classic"`
	Managed      bool         `json:"managed"`
	Release      host.Release `json:"os-release"`
	Kernel       string       `json:"kernel-version"`
	Architecture string       `json:"architecture"`
	// Refresh is empty, since nothing is refreshed. Client libraries cannot do without it.
	Refresh   struct{}  `json:"refresh"`
	Locations Locations `json:"locations"`
}

// Locations says where snaps are by convention. assertd puts nothing there.
type Locations struct {
	Mounts   string `json:"snap-mount-dir"`
	Commands string `json:"snap-bin-dir"`
}

func (s *Server) getSystemInfo(*request) (any, error) {
	users, _ := s.DB.Users() // a damaged database must not keep the version from being told
	release := host.ReadRelease()
	return SystemInfo{
		Series:       schema.Series,
		Version:      version.Number,
		OnClassic:    release.Classic(),
		Managed:      wire.IsManaged(users),
		Release:      release,
		Kernel:       host.Kernel(),
		Architecture: host.Architecture(),
		Locations:    Locations{"/snap", "/snap/bin"},
	}, nil
}
