package schema

import (
	"slices"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

// check is a decoding rule that spans headers.
type check = func(*Doc) *header.Flaw

// rule is a part of a database rule.
type rule = func(*Doc, View) error

var timestamp = header.Need("timestamp", header.Time)

// selfIssued checks that the account in a header is the one that signs.
func selfIssued(name string) check {
	return func(d *Doc) *header.Flaw {
		if d.Text(name) == d.Authority() {
			return nil
		}
		return header.WrongText(d.Text(name), "the same as authority-id, "+fault.Quote(d.Authority())).In(name)
	}
}

// period checks that two times, which are both there, are in order.
func period(start, end string) check {
	return func(d *Doc) *header.Flaw { return checkOrder(d.Headers, start, end) }
}

func checkOrder(m assertion.Map, start, end string) *header.Flaw {
	from, _ := timeIn(m, start)
	if to, _ := timeIn(m, end); to.Before(from) {
		return header.WrongText(m.Text(end), "no earlier than "+start+", "+fault.Quote(m.Text(start))).In(end)
	}
	return nil
}

// checkOpenPeriod orders since and an optional until, for which the zero time counts as absent.
func checkOpenPeriod(m assertion.Map) *header.Flaw {
	if until, _ := timeIn(m, "until"); until.IsZero() {
		return nil
	}
	return checkOrder(m, "since", "until")
}

// eachMap runs a check on every map of a list that m has under name.
func eachMap(m assertion.Map, name string, check func(assertion.Map) *header.Flaw) *header.Flaw {
	for i, item := range m.Get(name).List() {
		if f := check(item.Map()); f != nil {
			return f.At(i).In(name)
		}
	}
	return nil
}

func hasItem(list assertion.Value, s string) bool {
	return slices.ContainsFunc(list.List(), func(v assertion.Value) bool { return v.Text() == s })
}
