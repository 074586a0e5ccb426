package confdb

import (
	"slices"

	"github.com/assertd/assertd/internal/format/header"
)

func (p *storageParser) array(o object) (*node, *header.Flaw) {
	if !has(o, "values") {
		return nil, header.Flawf("is missing; it must define the items of the array").In("values")
	}
	if _, f := member[bool](o, "unique", "true or false"); f != nil {
		return nil, f
	}
	values, f := p.definition(o["values"])
	return &node{kind: arrayKind, values: values}, f.In("values")
}

func (p *storageParser) mapping(o object) (*node, *header.Flaw) {
	switch open := has(o, "keys") || has(o, "values"); {
	case has(o, "schema") && open:
		return nil, header.Flawf("has schema, so it cannot have keys or values")
	case has(o, "schema"):
		return p.fixedMap(o)
	case has(o, "required"):
		return nil, header.Flawf("is not allowed without schema").In("required")
	case !open:
		return nil, header.Flawf("is a map, so it needs schema, keys or values")
	}
	if has(o, "keys") {
		if f := p.checkKeys(o["keys"]); f != nil {
			return nil, f.In("keys")
		}
	}
	if !has(o, "values") {
		return &node{kind: mapKind}, nil
	}
	values, f := p.definition(o["values"])
	return &node{kind: mapKind, values: values}, f.In("values")
}

func (p *storageParser) fixedMap(o object) (*node, *header.Flaw) {
	schema, f := member[object](o, "schema", "an object")
	if f != nil {
		return nil, f
	}
	names, f := sortedKeys(schema)
	if f != nil {
		return nil, f.In("schema")
	}
	n := &node{kind: mapKind, members: make(map[string]*node, len(names))}
	for _, name := range names {
		child, f := p.definition(schema[name])
		if f != nil {
			return nil, f.In(name).In("schema")
		}
		n.members[name], n.branches = child, append(n.branches, child)
	}
	return n, checkRequired(o["required"], schema).In("required")
}

// checkRequired takes a list of members, or a list of such lists.
func checkRequired(v any, schema object) *header.Flaw {
	items, f := as[[]any](v, "an array")
	if f != nil {
		return f
	}
	if slices.ContainsFunc(items, func(item any) bool { _, ok := item.(string); return ok }) {
		return checkMembers(items, schema)
	}
	for i, item := range items {
		names, f := as[[]any](item, "the name of a member, or an array of them")
		if f == nil {
			f = checkMembers(names, schema)
		}
		if f != nil {
			return f.At(i)
		}
	}
	return nil
}

func checkMembers(names []any, schema object) *header.Flaw {
	for i, v := range names {
		if name, _ := v.(string); !has(schema, name) {
			return wrong(v, "the name of a member of schema").At(i)
		}
	}
	return nil
}

func (p *storageParser) checkKeys(v any) *header.Flaw {
	const want = "string, an alias of a string, or an object that defines a string"
	switch v := v.(type) {
	case object:
		if has(v, "type") && v["type"] != "string" {
			return wrong(v["type"], "string").In("type")
		}
		_, f := p.named("string", v)
		return f
	case string:
		if v == "string" {
			return nil
		}
		if name, ok := aliasName(v); ok {
			if n, f := p.alias(name); f != nil || n.kind == stringKind {
				return f
			}
		}
	}
	return wrong(v, want)
}
