package main

import (
	"fmt"
	"log"
	"net/http"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/testkit/testca"
)

// decideRows asks each decision of a device with 100,000 assertions, in turn with an indexed query.
func (b *bench) decideRows() {
	p := b.start(b.stateOf(10))
	defer p.stop()
	brand, docs := b.store.Brand("acme")
	gated, kiosk := testca.SnapID(snapName(7)), testca.SnapID("kiosk")
	p.add(bundle.Encode(append(docs,
		brand.Model("box"),
		brand.SystemUser("tech", "box", "password: $6$salt$"+strings.Repeat("a", 86)),
		b.store.Declaration("kiosk", "acme", "refresh-control:\n  - "+gated, "plugs:\n  camera:\n    allow-installation: true"),
		brand.Sign("type: validation\nseries: 16\napproved-snap-revision: 5", "snap-id: "+kiosk, "approved-snap-id: "+gated),
		brand.Sign("type: validation-set\nseries: 16\naccount-id: acme\nname: fleet\nsequence: 1", "snaps:\n  -\n    name: kiosk\n    id: "+kiosk),
	)))
	b.command(0, "device", "set", "acme/box", "--socket", p.socket)
	file := snapName(7) + " 5\n"
	for _, d := range []struct{ name, route, question, answer string }{
		{"verify", "verify", fmt.Sprintf(`{"sha3-384":%q,"size":%d}`, testca.Digest([]byte(file)), len(file)), `"ok":true`},
		{"gate", "gate", fmt.Sprintf(`{"snap":%q,"revision":5,"installed":["kiosk"]}`, snapName(7)), `"reason":"approved"`},
		{"validate", "validate", `{"sets":[{"account-id":"acme","name":"fleet"}],"installed":[{"name":"kiosk","revision":"1"}]}`, `"ok":true`},
		{"allowed", "allowed/install", `{"snap":"kiosk","plugs":{"camera":"camera"}}`, `"reason":"granted"`},
		{"system-users", "system-users", "", `"eligible":true`},
	} {
		method, path := http.MethodPost, "assertd/"+d.route
		if d.question == "" {
			method = http.MethodGet
		}
		if answer := p.reply(method, path, []byte(d.question)); !strings.Contains(answer, d.answer) {
			log.Panicf("%s answers %s", d.name, answer)
		}
		var queries []float64
		decision := medianOf(500, func(i int) time.Duration {
			queries = append(queries, ms(p.get("snap-declaration?snap-name="+snapName(i*20), 1)))
			_, took := p.do(method, path, []byte(d.question))
			return took
		})
		b.within("100,000: "+d.name, "ms", decision, "a query", median(queries), 3)
	}
}
