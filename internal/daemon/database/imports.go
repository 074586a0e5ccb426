package database

import (
	"slices"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/wire"
)

const importsSetting = "recent-imports"

// RecordImport adds an attempt to the recent ones, and forgets the oldest.
func (d *DB) RecordImport(attempt wire.Import) error {
	if !slices.Contains([]wire.ImportOutcome{wire.Imported, wire.ImportRefused, wire.ImportSkipped, wire.ImportSpooled, wire.ImportFailed}, attempt.Outcome) {
		return fault.Usage("%s is not the outcome of an import", fault.Quote(string(attempt.Outcome)))
	}
	return d.file.Update(func(tx *boltfile.Tx) error {
		recent := append(recentImports(tx, true), attempt.Bounded())
		boltfile.Set(tx, importsSetting, recent[max(0, len(recent)-limits.RecentImports):])
		return nil
	})
}

func recentImports(tx *boltfile.Tx, admin bool) []wire.Import {
	stored, _ := boltfile.Setting[[]wire.Import](tx, importsSetting)
	recent := []wire.Import{}
	for _, i := range stored {
		if !admin {
			i = wire.Import{Time: i.Time, Source: i.Source, Outcome: i.Outcome}
		}
		recent = append(recent, i)
	}
	return recent
}
