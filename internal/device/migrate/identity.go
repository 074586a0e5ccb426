package migrate

import (
	"encoding/json"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/wire"
)

// BadState is the kind of a state.json that gives no usable identity.
const BadState fault.Kind = "invalid-snapd-state"

const stateFile = "state.json"

func (f *Folder) readIdentity() {
	if !f.has(stateFile) {
		return
	}
	f.handled[stateFile] = true
	data, _, err := f.readFile(stateFile, bundle.Slurp)
	if err == nil {
		err = f.parseState(data)
	}
	if err != nil {
		f.leave(stateFile, err)
	}
}

func (f *Folder) parseState(data []byte) error {
	var state struct {
		Data struct {
			Sets json.RawMessage `json:"validation-sets"`
			Auth struct {
				Device struct {
					Brand, Model, Serial string
					KeyID                string `json:"key-id"`
				}
				Users []struct{}
			}
		}
	}
	const byHand = "set the identity with assertd device set BRAND/MODEL/SERIAL"
	// The decoder's own message may quote the file, which holds secrets.
	if json.Unmarshal(data, &state) != nil {
		return fault.Refuse(BadState, "it is not JSON as snapd writes it, so the identity and the tracked validation sets are unknown").Next(byHand)
	}
	f.parseTracking(state.Data.Sets)
	f.Managed = len(state.Data.Auth.Users) > 0
	device := state.Data.Auth.Device
	f.keyID = device.KeyID
	switch id := (wire.Identity{Brand: device.Brand, Model: device.Model, Serial: device.Serial}); {
	case id == wire.Identity{}:
	case id.Brand == "" || id.Model == "":
		return fault.Refuse(BadState, "its auth.device lacks a brand or a model").Next(byHand)
	default:
		f.Identity = &id
	}
	return nil
}
