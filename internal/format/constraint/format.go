package constraint

import (
	"slices"
	"strings"
)

// feature is a part of the rule language, numbered by the snap-declaration format that brought it.
type feature int64

const (
	featureRules feature = iota + 1
	featureReferences
	featureDeviceScope
	featureNames
	featureAlternatives
	featurePublisher
	featureVariant
)

var featureWords = [...]string{
	featureRules:        "a plug or slot rule",
	featureReferences:   "an attribute constraint with $MISSING, $PLUG(), $SLOT(), $PLUG_COMPAT() or $SLOT_COMPAT()",
	featureDeviceScope:  "on-store, on-brand or on-model in a plug or slot rule",
	featureNames:        "plug-names or slot-names",
	featureAlternatives: "a list of alternatives in plug-attributes or slot-attributes",
	featurePublisher:    "an attribute constraint with $PLUG_PUBLISHER_ID or $SLOT_PUBLISHER_ID",
	featureVariant:      "a distribution variant in on-classic",
}

// MinFormat returns the lowest snap-declaration format that has all that the rules use, and what needs it.
func (r Rules) MinFormat() (format int64, reason string) {
	var newest feature
	for _, rules := range []map[string]*Rule{r.Plugs, r.Slots} {
		for _, rule := range rules {
			newest = max(newest, featureRules)
			for _, s := range slices.Concat(rule.allow[:], rule.deny[:]) {
				for i := range s.alternatives {
					newest = max(newest, s.alternatives[i].newestFeature())
				}
			}
		}
	}
	return int64(newest), featureWords[newest]
}

func (a *alternative) newestFeature() (newest feature) {
	if slices.ContainsFunc(a.distributions, func(s string) bool { return strings.Contains(s, "/") }) {
		return featureVariant
	}
	if a.scope.Limited() {
		newest = featureDeviceScope
	}
	for _, end := range a.ends {
		if end.names != nil {
			newest = max(newest, featureNames)
		}
		if end.attributes != nil {
			newest = max(newest, end.attributes.newestFeature())
		}
	}
	return newest
}

func (m *matcher) newestFeature() (newest feature) {
	switch m.op {
	case opMissing, opEqual, opCompatible:
		newest = featureReferences
	case opAlternatives:
		newest = featureAlternatives
	case opPublisher:
		newest = featurePublisher
	case opPattern, opMap:
	}
	for i := range m.children {
		newest = max(newest, m.children[i].newestFeature())
	}
	return newest
}
