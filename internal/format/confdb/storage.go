package confdb

import (
	"maps"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/limits"
)

// kind is a sort of definition. Kinds are bits, so that a set of them is a kind too.
type kind uint8

const (
	stringKind kind = 1 << iota
	boolKind
	numericKind
	mapKind
	arrayKind
	anyKind
	choiceKind // alternatives
	aliasKind
)

// node is a definition, reduced to what paths need.
type node struct {
	kind kind
	// members is not nil for a map with a fixed schema.
	members map[string]*node
	// branches are the alternatives, an alias's one definition, or the members in order.
	branches []*node
	// values is the type within an array or an open map.
	values *node
	secret bool
}

// resolved looks through a reference to an alias.
func (n *node) resolved() *node {
	if n.kind == aliasKind {
		return n.branches[0]
	}
	return n
}

type storageParser struct {
	sources object           // the aliases as written
	aliases map[string]*node // those that have been read
	open    []string         // those that are being read, outermost first
	// aliasFlaw is kept aside because its path starts at the alias, not at the reference.
	aliasFlaw *header.Flaw
}

func parseStorage(top object) (*node, *header.Flaw) {
	storage, ok := top["storage"].(object)
	switch {
	case !has(top, "storage"):
		return nil, header.Flawf(`is missing; it must be an object with a member "schema"`)
	case !ok:
		return nil, wrong(top["storage"], `an object with a member "schema"`)
	case has(storage, "type") && storage["type"] != "map":
		return nil, wrong(storage["type"], "map at the top").In("type")
	case !has(storage, "schema"):
		return nil, header.Flawf("is missing; it must be an object that defines each member").In("schema")
	}
	sources, f := member[object](storage, "aliases", "an object")
	if f != nil {
		return nil, f
	}
	p := storageParser{sources: sources, aliases: map[string]*node{}}
	names, f := sortedKeys(sources)
	if f != nil {
		return nil, f.In("aliases")
	}
	for _, name := range names {
		if _, f := p.alias(name); f != nil {
			return nil, p.aliasFlaw.In("aliases")
		}
	}
	return p.definition(storage)
}

func sortedKeys(o object) ([]string, *header.Flaw) {
	names := slices.Sorted(maps.Keys(o))
	for _, name := range names {
		if !header.Key.Valid(name) {
			return nil, header.Flawf("has a member %s, but each needs %s", fault.Quote(name), header.Key.Want())
		}
	}
	return names, nil
}

// alias reads each alias once, so that references share its nodes and cannot multiply them.
func (p *storageParser) alias(name string) (*node, *header.Flaw) {
	switch n := p.aliases[name]; {
	case n != nil:
		return n, nil
	case !has(p.sources, name):
		return nil, header.Flawf("refers to the alias %s, which is not defined", fault.Quote(name))
	case slices.Contains(p.open, name):
		return nil, header.Flawf("refers to the alias %s within that alias's own definition", fault.Quote(name))
	case len(p.open) == limits.Nesting:
		return nil, header.Flawf("makes a chain of more than %d aliases", limits.Nesting)
	}
	p.open = append(p.open, name)
	n, f := p.definition(p.sources[name])
	p.open = p.open[:len(p.open)-1]
	if f != nil {
		if p.aliasFlaw == nil {
			p.aliasFlaw = f.In(name)
		}
		return nil, header.Flawf("refers to a flawed alias")
	}
	p.aliases[name] = n
	return n, nil
}

func (p *storageParser) definition(v any) (*node, *header.Flaw) {
	switch v := v.(type) {
	case string:
		if v == "map" || v == "array" {
			return nil, wrong(v, "an object that also says what the "+v+" holds")
		}
		return p.named(v, nil)
	case []any:
		return p.alternatives(v)
	case object:
		name, ok := v["type"].(string)
		if !has(v, "type") {
			name = "map"
		} else if !ok {
			return nil, wrong(v["type"], typeNames).In("type")
		}
		return p.named(name, v)
	}
	return nil, wrong(v, "the name of a type, an object or an array of alternatives")
}

const typeNames = "string, int, number, bool, any, map, array or ${alias}"

// named reads a definition of this type. For a bare name, o is nil.
func (p *storageParser) named(name string, o object) (n *node, f *header.Flaw) {
	switch name {
	case "string":
		n, f = &node{kind: stringKind}, checkString(o)
	case "int":
		n, f = &node{kind: numericKind}, checkNumeric(o, integer)
	case "number":
		n, f = &node{kind: numericKind}, checkNumeric(o, number)
	case "bool":
		n = &node{kind: boolKind}
	case "any":
		n = &node{kind: anyKind}
	case "array":
		n, f = p.array(o)
	case "map":
		n, f = p.mapping(o)
	default:
		if n, f = p.reference(name); o != nil {
			f = f.In("type")
		}
	}
	if f != nil {
		return nil, f
	}
	n.secret = has(o, "visibility")
	return n, p.checkMarks(o)
}

func (p *storageParser) reference(s string) (*node, *header.Flaw) {
	name, ok := aliasName(s)
	if !ok {
		return nil, wrong(s, typeNames)
	}
	target, f := p.alias(name)
	if f != nil {
		return nil, f
	}
	return &node{kind: aliasKind, branches: []*node{target.resolved()}}, nil
}

func aliasName(s string) (string, bool) {
	name, opened := strings.CutPrefix(s, "${")
	name, closed := strings.CutSuffix(name, "}")
	return name, opened && closed
}

// checkMarks judges the members that every type may have.
func (p *storageParser) checkMarks(o object) *header.Flaw {
	const inAlias = "is not allowed in an alias; put it where the alias is used"
	ephemeral, f := member[bool](o, "ephemeral", "true or false")
	switch {
	case f != nil:
		return f
	case ephemeral && len(p.open) > 0:
		return header.Flawf(inAlias).In("ephemeral")
	case !has(o, "visibility"):
		return nil
	case o["visibility"] != "secret":
		return wrong(o["visibility"], `"secret"`).In("visibility")
	case len(p.open) > 0:
		return header.Flawf(inAlias).In("visibility")
	}
	return nil
}

func (p *storageParser) alternatives(items []any) (*node, *header.Flaw) {
	if len(items) == 0 {
		return nil, wrong(items, "one or more alternatives")
	}
	n := &node{kind: choiceKind}
	for i, item := range items {
		branch, f := p.definition(item)
		if f != nil {
			return nil, f.At(i)
		}
		if i > 0 && branch.secret != n.secret {
			return nil, header.Flawf("differs in visibility from the first alternative; all or none must have it").At(i)
		}
		n.branches, n.secret = append(n.branches, branch), branch.secret
	}
	return n, nil
}
