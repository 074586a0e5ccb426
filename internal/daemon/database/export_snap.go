package database

import (
	"cmp"
	"strconv"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/policy"
)

// ExportSnap packs what vouches for the files of a snap, given by name or id, and for its
// components. A revision of 0 is all that are stored. It fails unless a file of the snap can be vouched for.
func (d *DB) ExportSnap(snap string, revision int64) (*Export, error) {
	return d.export(func(p *exporter) error {
		declaration, err := policy.FindSnap(p.view, snap)
		if err != nil {
			return err
		}
		id, wanted := declaration.Text("snap-id"), "the snap "+fault.Quote(snap)
		filter := map[string]string{"snap-id": id}
		if revision != 0 {
			filter["snap-revision"] = strconv.FormatInt(revision, 10)
			wanted = "revision " + filter["snap-revision"] + " of " + wanted
		}
		p.each("snap-revision", filter, p.pack)
		switch p.offered {
		case 0:
			return fault.Missing(fault.NotFound, "no snap-revision is stored for %s", wanted).
				Next("add its .assert file with assertd ack, or see what is stored: assertd show %s", cmp.Or(declaration.Text("snap-name"), id))
		case p.refused:
			return p.allRefused("that vouches for " + wanted)
		}
		p.each("snap-resource-pair", filter, func(pair *schema.Doc) {
			p.pack(pair)
			if revision != 0 {
				p.each("snap-resource-revision", map[string]string{
					"snap-id": id, "resource-name": pair.Text("resource-name"), "resource-revision": pair.Text("resource-revision"), "provenance": pair.Text("provenance"),
				}, p.pack)
			}
		})
		if revision == 0 {
			p.each("snap-resource-revision", filter, p.pack)
		}
		return nil
	})
}

func (p *exporter) each(typeName string, filter map[string]string, fn func(*schema.Doc)) {
	if t, err := schema.Lookup(typeName); err == nil {
		p.db.eachMatch(p.tx, Selector{t, filter}, fn)
	}
}
