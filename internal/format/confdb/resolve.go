package confdb

import (
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
)

// resolve returns the kinds of the types that a storage path reaches. It moves all
// branches forward together and visits a type once per step, so that aliases and
// alternatives add to the work without multiplying it.
func resolve(root *node, path string, steps []step, work *budget) (kind, *header.Flaw) {
	current := []*node{root}
	var failedAt string
	for _, s := range steps {
		types, f := flatten(current, work)
		if f != nil {
			return 0, f
		}
		current = nil
		for _, n := range types {
			if n.kind == mapKind && n.members == nil && n.values == nil && !s.item {
				return 0, pathFlaw(path, "at %s enters a map that does not define its values", fault.Quote(s.text))
			}
			next, ok := n.enter(s)
			if !ok {
				failedAt = s.text
			}
			current = append(current, next...)
		}
	}
	if len(current) == 0 && failedAt != "" {
		return 0, pathFlaw(path, "is not in the storage schema: nothing there fits %s", fault.Quote(failedAt))
	}
	types, f := flatten(current, work)
	if f != nil {
		return 0, f
	}
	return kindsOf(types, path)
}

// flatten lists the nodes in order, once each, with every alias and set of alternatives followed by what it stands for.
func flatten(nodes []*node, work *budget) ([]*node, *header.Flaw) {
	var (
		out    []*node
		seen   = map[*node]bool{}
		visits int
		visit  func([]*node)
	)
	visit = func(nodes []*node) {
		visits += len(nodes)
		for _, n := range nodes {
			if seen[n] {
				continue
			}
			seen[n], out = true, append(out, n)
			if n.kind == choiceKind || n.kind == aliasKind {
				visit(n.branches)
			}
		}
	}
	visit(nodes)
	return out, work.spend(visits)
}

// enter takes one step into n, if it fits.
func (n *node) enter(s step) ([]*node, bool) {
	switch {
	case n.kind == choiceKind || n.kind == aliasKind:
		return nil, true // flatten has listed its branches
	case n.kind == anyKind:
		return []*node{n}, true
	case n.kind == arrayKind && s.item:
		return []*node{n.values}, true
	case n.kind != mapKind || s.item:
		return nil, false
	case n.members == nil:
		return []*node{n.values}, true
	case s.placeholder:
		return n.branches, true
	case n.members[s.name] != nil:
		return []*node{n.members[s.name]}, true
	}
	return nil, false
}

func kindsOf(types []*node, path string) (kind, *header.Flaw) {
	var kinds kind
	for _, n := range types {
		// snapd cannot handle such an alias, but stops looking once it has met "any".
		if n.kind == aliasKind && n.resolved().kind == choiceKind && kinds&anyKind == 0 {
			return 0, pathFlaw(path, "ends on an alias of alternatives; write the alternatives in place")
		}
		kinds |= n.kind
	}
	return kinds &^ (aliasKind | choiceKind), nil
}
