package boltfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
)

// Loss is something that could not be saved.
type Loss struct {
	What   string `json:"what"`
	Reason string `json:"reason"`
}

const earlierUsed = "earlier values are used where there are any, so check the identity, users, clock floor and enforced validation sets"

func settingWords(name string) string { return "the setting " + fault.Quote(name) }

func (r *Salvaged) lose(what, reason string) { r.Lost = append(r.Lost, Loss{what, reason}) }

// accountForLosses names as much as it can of what is missing, and never lets a gap go unmentioned.
func (r *Salvaged) accountForLosses() {
	if !r.recordsWhole {
		r.loseRecords()
	}
	if !r.settingsWhole {
		r.loseSettings()
	}
	listed := r.settings[formatSetting] != nil && (r.settings[countsSetting] != nil || len(r.records) == 0)
	// With no header, a file of format 1 can be whole without a way to prove it.
	if !listed || len(r.Lost) == 0 && !r.complete() && (r.last || !r.format1()) {
		r.lose("the list of contents", "it cannot be found or does not match, so more may be lost than is named here; "+earlierUsed)
	}
}

func (r *Salvaged) loseRecords() {
	named, lost := r.counted(), map[string]bool{}
	lose := func(name, typeName, what, reason string) {
		if r.records[name] == nil && !lost[name] {
			lost[name] = true
			named[typeName]++
			r.lose(what, reason)
		}
	}
	for _, name := range slices.Sorted(maps.Keys(r.settings)) {
		if !strings.HasPrefix(name, markPrefix) || r.records[name] != nil {
			continue
		}
		if m := remaining[Mark](r, name); !m.Forgotten {
			lose(name, m.Type, m.Ref().String(), fmt.Sprintf("revision %d cannot be found, and older ones stay refused", m.Revision))
		}
	}
	for _, g := range r.garbled {
		if g.typ != nil && !r.superseded(g.cell) {
			lose(g.name, g.typ.Name, g.what, "its record fails its checksum")
		}
	}
	counts := remaining[map[string]int](r, countsSetting)
	for _, typeName := range slices.Sorted(maps.Keys(counts)) {
		if n := counts[typeName] - named[typeName]; n > 0 {
			r.lose(fault.Count(n, typeName+" assertion"), "too damaged to be named")
		}
	}
}

func (r *Salvaged) loseSettings() {
	lost := map[string]bool{digestSetting: true, countsSetting: true, formatSetting: true} // these are written afresh
	for _, g := range r.garbled {
		kept := r.settings[g.name]
		if g.typ == nil && g.what != "" && !lost[g.name] && (kept == nil || !kept.live && kept.crc != g.crc && kept.stamp <= g.stamp) {
			lost[g.name] = true
			r.lose(g.what, "its last value fails its checksum; an earlier one is used if there is one")
		}
	}
	if c := r.settings[digestSetting]; len(lost) == 3 && c != nil && (c.live || c.stamp == r.tx) {
		r.lose("some settings", "their last values cannot be found; "+earlierUsed)
	}
}

// loseUnfinished reports the transaction that came after this state, which may or may not have been committed.
func (r *Salvaged) loseUnfinished(after *Salvaged) {
	const reason = "it is part of a last change that is incomplete, and whose header page is lost; most likely it was never acknowledged"
	for _, c := range after.inOrder() {
		if c.stamp != after.tx {
			continue
		}
		if record, _, err := r.record(c.extent); err == nil {
			r.lose(record.Doc.Label(), reason)
		}
	}
	if len(r.Lost) == 0 {
		r.lose("the last change", "it is incomplete, and its header page is lost; most likely it was never acknowledged")
	}
}
