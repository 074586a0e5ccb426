package migrate

import (
	"encoding/json"
	"maps"
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/wire"
)

// parseTracking reads data.validation-sets of state.json. A row that cannot be read costs only itself.
func (f *Folder) parseTracking(table json.RawMessage) {
	const byHand = "track it again with assertd validate --monitor or --enforce"
	var rows map[string]json.RawMessage
	if len(table) > 0 && json.Unmarshal(table, &rows) != nil {
		f.leave(stateFile, fault.Refuse(BadState, "its validation-sets are not as snapd writes them").Next(byHand))
	}
	modes := []policy.Mode{policy.Monitor, policy.Enforce} // by snapd's numbers
	for _, name := range slices.Sorted(maps.Keys(rows)) {
		var row struct {
			Account string `json:"account-id"`
			Name    string `json:"name"`
			Mode    *uint8 `json:"mode"`
			Pin     int64  `json:"pinned-at"`
			Current int64  `json:"current"`
		}
		if json.Unmarshal(rows[name], &row) != nil || row.Mode == nil || int(*row.Mode) >= len(modes) || name != row.Account+"/"+row.Name {
			f.leave(stateFile, fault.Refuse(BadState, "its tracking of the validation set %s is not as snapd writes it", fault.Quote(name)).Next(byHand))
			continue
		}
		f.tracked = append(f.tracked, policy.Tracked{Account: row.Account, Name: row.Name, Mode: modes[*row.Mode], Pin: row.Pin, Sequence: row.Current})
	}
}

// SendTracking hands over the validation sets that snapd tracks. Call it after Send, with that result.
func (f *Folder) SendTracking(r *Result, adopt func([]policy.Tracked) (*wire.MigratedTracking, error)) error {
	if len(f.tracked) == 0 {
		return nil
	}
	taken, err := adopt(f.tracked)
	if err != nil {
		return err
	}
	r.Tracked = append(append(r.Tracked, taken.Adopted...), taken.Unchanged...)
	for _, e := range taken.Left {
		e.File, e.Member = f.path(stateFile), 0
		r.Left = append(r.Left, e)
	}
	return nil
}
