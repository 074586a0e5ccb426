package confdb

import (
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/header"
)

var (
	// Rules nest, so their fields are checked as they are visited.
	ruleList   = header.ListOf(header.Record(nil))
	ruleFields = header.Fields{header.Need("storage", header.Text), header.May("request", header.Text), header.May("content", ruleList)}
	topAccess  = header.May("access", header.OneOf("read-write", "read", "write").OrEmpty())
	noAccess   = header.Ban("access", "in a nested rule, which inherits it")

	viewsShape = header.MapOf(header.Key, header.Record(header.Fields{
		header.May("summary", header.AnyString),
		header.May("parameters", header.MapOf(header.Key, header.Record(header.Fields{
			header.May("presence", header.OneOf("optional", "required", "required-on-read", "required-on-write").OrEmpty()),
		}))),
		header.Need("rules", ruleList),
	}))
)

// rule has the full paths, with those of its parents in front.
type rule struct {
	request, storage string
	readable         bool
}

// view is what has been seen so far of one view.
type view struct {
	root       *node
	work       *budget
	parameters map[string]bool
	readable   map[string]bool   // requests
	kinds      map[string][]kind // by request, what each rule reaches
}

func checkView(m assertion.Map, root *node, work *budget) *header.Flaw {
	v := view{root, work, map[string]bool{}, map[string]bool{}, map[string][]kind{}}
	for _, e := range m.Get("parameters").Map() {
		v.parameters[e.Name] = true
	}
	return v.addRules(m.Get("rules"), nil).In("rules")
}

func (v *view) addRules(list assertion.Value, parent *rule) *header.Flaw {
	for i, item := range list.List() {
		r, f := readRule(item.Map(), parent)
		if f == nil {
			f = v.add(r)
		}
		if f == nil {
			f = v.addRules(item.Map().Get("content"), &r).In("content")
		}
		if f != nil {
			return f.At(i)
		}
	}
	return nil
}

func readRule(m assertion.Map, parent *rule) (rule, *header.Flaw) {
	if f := ruleFields.Check(m); f != nil {
		return rule{}, f
	}
	r := rule{request: m.Text("request"), storage: m.Text("storage"), readable: m.Text("access") != "write"}
	if r.request == "" {
		r.request = r.storage
	}
	if parent == nil {
		return r, topAccess.Check(m)
	}
	return rule{joinPaths(parent.request, r.request), joinPaths(parent.storage, r.storage), parent.readable}, noAccess.Check(m)
}

func joinPaths(parent, child string) string {
	if strings.HasPrefix(child, "[") {
		return parent + child
	}
	return parent + "." + child
}

func (v *view) add(r rule) *header.Flaw {
	if f := v.work.spend(len(r.request) + len(r.storage)); f != nil {
		return f
	}
	storage, f := parsePath(r.storage)
	if f != nil {
		return f.In("storage")
	}
	request, f := parsePath(r.request)
	if f != nil {
		return f.In("request")
	}
	if f := checkPlaceholders(r, request, storage); f != nil {
		return f
	}
	kinds, f := resolve(v.root, r.storage, storage, v.work)
	if f == nil {
		f = v.checkFilters(r.storage, storage, kinds)
	}
	if f != nil {
		return f.In("storage")
	}
	return v.checkOverlap(r, kinds)
}

// checkPlaceholders makes sure that a request fills in the storage path, and nothing else.
func checkPlaceholders(r rule, request, storage []step) *header.Flaw {
	isItem, used := map[string]bool{}, map[string]bool{}
	for _, s := range request {
		switch _, repeated := isItem[s.name]; {
		case s.item && !s.placeholder:
			return pathFlaw(r.request, "has the fixed index %s; a request can only have one like [{n}]", fault.Quote(s.text)).In("request")
		case !s.placeholder:
		case repeated:
			return pathFlaw(r.request, "has the placeholder %s twice", fault.Quote(s.name)).In("request")
		default:
			isItem[s.name] = s.item
		}
	}
	for _, s := range storage {
		if item, known := isItem[s.name]; s.placeholder && (!known || item != s.item) {
			return pathFlaw(r.storage, "has %s, unlike the request %s", fault.Quote(s.text), fault.Quote(r.request)).In("storage")
		}
		used[s.name] = used[s.name] || s.placeholder
	}
	for _, s := range request {
		if s.placeholder && !used[s.name] {
			return pathFlaw(r.storage, "lacks the request's %s", fault.Quote(s.text)).In("storage")
		}
	}
	return nil
}

func (v *view) checkFilters(path string, steps []step, reached kind) *header.Flaw {
	for i, s := range steps {
		for _, name := range s.parameters {
			if !v.parameters[name] {
				return pathFlaw(path, "filters by %s, a parameter that the view does not declare", fault.Quote(name))
			}
		}
		last := i == len(steps)-1
		if s.parameters != nil && (last && reached&^(mapKind|anyKind) != 0 || !last && steps[i+1].item) {
			return pathFlaw(path, "filters %s, but only maps have fields to filter by", fault.Quote(s.text))
		}
	}
	return nil
}

// checkOverlap compares r with the earlier rules for the same request.
func (v *view) checkOverlap(r rule, reached kind) *header.Flaw {
	if r.readable && v.readable[r.request] {
		return header.Flawf("is a second rule that reads the request %s; only one may", fault.Quote(r.request))
	}
	v.readable[r.request] = v.readable[r.request] || r.readable
	if reached&anyKind != 0 {
		return nil
	}
	earlier := v.kinds[r.request]
	if slices.ContainsFunc(earlier, func(k kind) bool { return k&reached == 0 }) {
		return header.Flawf("stores the request %s as a type that an earlier rule for it cannot hold", fault.Quote(r.request))
	}
	if !slices.Contains(earlier, reached) {
		v.kinds[r.request] = append(earlier, reached)
	}
	return nil
}
