package database

import (
	"time"

	"github.com/assertd/assertd/internal/daemon/boltfile"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

const (
	floorSetting = "clock-floor"
	proofSetting = "clock-proof"
)

// floorProof is what the stored floor rests on. Format 1 kept none.
type floorProof struct {
	Proof trust.Proof `json:"proof,omitzero"`
	// The times after ResetTo, up to ResetFrom, are those that clock reset has called wrong. Both are Unix seconds.
	ResetTo   int64 `json:"reset-to,omitempty"`
	ResetFrom int64 `json:"reset-from,omitempty"`
}

func describeClock(c trust.Clock) wire.Clock {
	return wire.Clock{System: c.System.UTC().Truncate(time.Second), Floor: c.Floor.UTC(), Behind: c.Behind()}
}

func (d *DB) clock(tx *boltfile.Tx) trust.Clock {
	c := trust.Clock{System: d.config.Now(), Floor: d.config.Floor}
	if stored, _ := boltfile.Setting[int64](tx, floorSetting); stored > c.Floor.Unix() {
		// A revocation moves the stored floor. Only a change of roots gets as far as this.
		if p, _ := boltfile.Setting[floorProof](tx, proofSetting); p.Proof.Type == "" || trust.NewView(d.config.Roots, tx, c).Upholds(p.Proof) {
			c.Floor = time.Unix(stored, 0)
		}
	}
	return c
}

// clockFor is the clock to judge a batch by. A floor that the batch itself
// brings down does not count, or a thief's date could keep his key's revocation out.
func (d *DB) clockFor(tx *boltfile.Tx, batch *trust.Batch) trust.Clock {
	c := d.clock(tx)
	if c.Behind() && c.Floor.After(d.config.Floor) && batch.ReplacesKeys(tx) {
		if p, fallen := d.fallenFloor(tx, batch.Judge(tx, c).After); fallen {
			c.Floor = time.Unix(max(p.At.Unix(), d.config.Floor.Unix()), 0)
		}
	}
	return c
}

// fallenFloor returns the best proof that is left, if v no longer upholds the stored one. It then reads every candidate.
func (d *DB) fallenFloor(tx *boltfile.Tx, v *trust.View) (best trust.Proof, fallen bool) {
	floor, _ := boltfile.Setting[int64](tx, floorSetting)
	old, _ := boltfile.Setting[floorProof](tx, proofSetting)
	if floor == 0 || old.Proof.Type != "" && v.Upholds(old.Proof) {
		return best, false
	}
	for _, name := range []string{"snap-declaration", "snap-revision"} {
		t, _ := schema.Lookup(name)
		d.eachMatch(tx, Selector{Type: t}, func(doc *schema.Doc) {
			p := d.config.Roots.Proof(doc)
			at := p.At.Unix()
			if p.At.After(best.At) && at <= floor && (at <= old.ResetTo || at > old.ResetFrom) && v.Standing(doc).Stands() {
				best = p
			}
		})
	}
	return best, true
}

// moveFloor follows a batch that has been stored.
func (d *DB) moveFloor(tx *boltfile.Tx, proven trust.Proof, keysNarrowed bool) {
	if keysNarrowed {
		if left, fallen := d.fallenFloor(tx, d.view(tx)); fallen {
			setFloor(tx, left)
		}
	}
	if proven.Type == "" {
		return
	}
	stored, _ := boltfile.Setting[int64](tx, floorSetting)
	if at := proven.At.Unix(); at > stored || at > d.clock(tx).Floor.Unix() {
		setFloor(tx, proven)
	}
}

func setFloor(tx *boltfile.Tx, proof trust.Proof) {
	p, _ := boltfile.Setting[floorProof](tx, proofSetting)
	p.Proof = proof
	boltfile.Set(tx, floorSetting, max(0, proof.At.Unix()))
	boltfile.Set(tx, proofSetting, p)
}

// Clock returns the system clock and the floor.
func (d *DB) Clock() (c wire.Clock, err error) {
	err = d.file.View(func(tx *boltfile.Tx) error {
		c = describeClock(d.clock(tx))
		return nil
	})
	return c, err
}

// ResetFloor takes the floor back to the date built into the release.
func (d *DB) ResetFloor() (c wire.Clock, err error) {
	err = d.file.Update(func(tx *boltfile.Tx) error {
		p, _ := boltfile.Setting[floorProof](tx, proofSetting)
		floor, _ := boltfile.Setting[int64](tx, floorSetting)
		boltfile.Set(tx, floorSetting, int64(0))
		boltfile.Set(tx, proofSetting, floorProof{ResetTo: d.clock(tx).Now().Unix(), ResetFrom: max(floor, p.ResetFrom)})
		c = describeClock(d.clock(tx))
		return nil
	})
	return c, err
}
