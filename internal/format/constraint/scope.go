package constraint

import (
	"slices"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

// Device is what a device's model says about it.
type Device struct {
	Brand, Model, Store string
	// FriendlyStores comes from the store assertion that Store names, if one is known.
	FriendlyStores []string
}

// DeviceScope limits something to certain devices. An empty list sets no limit.
type DeviceScope struct {
	Stores, Brands []string
	// Models are written brand/model.
	Models []string
}

var (
	storeIDs = header.ListOf(header.Syntax("a store id (letters, digits, dashes and underscores)", header.Alnum.And("-_").Spell))
	brandIDs = header.ListOf(header.AccountID)
	modelIDs = header.ListOf(header.Parts("a brand's account id, a slash and a model name", "/", header.AccountID, header.MixedLabel))

	scopeFields = header.Fields{header.May("on-store", storeIDs), header.May("on-brand", brandIDs), header.May("on-model", modelIDs)}
)

// CheckDeviceScope judges the on-store, on-brand and on-model entries of a map.
func CheckDeviceScope(m assertion.Map) *header.Flaw { return scopeFields.Check(m) }

// DeviceScopeOf reads the entries that CheckDeviceScope has judged.
func DeviceScopeOf(m assertion.Map) DeviceScope {
	return DeviceScope{Stores: m.Get("on-store").Strings(), Brands: m.Get("on-brand").Strings(), Models: m.Get("on-model").Strings()}
}

// Limited reports whether the scope leaves out any device.
func (s DeviceScope) Limited() bool { return len(s.Stores)+len(s.Brands)+len(s.Models) > 0 }

// Match returns nil if the device is in scope. A nil device has no model, and is outside any limit.
func (s DeviceScope) Match(d *Device) *Mismatch {
	var model string
	if d == nil {
		d = &Device{}
	} else {
		model = d.Brand + "/" + d.Model
	}
	befriended := slices.ContainsFunc(d.FriendlyStores, func(id string) bool { return slices.Contains(s.Stores, id) })
	switch {
	case !listed(s.Stores, d.Store) && !befriended:
		return notAmong("on-store", d.Store, s.Stores)
	case !listed(s.Brands, d.Brand):
		return notAmong("on-brand", d.Brand, s.Brands)
	case !listed(s.Models, model):
		return notAmong("on-model", model, s.Models)
	}
	return nil
}

// listed reports whether a list, if there is one, has the id.
func listed(list []string, id string) bool {
	return len(list) == 0 || id != "" && slices.Contains(list, id)
}
