package main

import (
	"bytes"
	"fmt"
	"maps"
	"path"
	"reflect"
	"slices"
	"strings"
	"time"

	"go.yaml.in/yaml/v3"

	"github.com/assertd/assertd/internal/daemon/server"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/version"
)

// object is a node of the OpenAPI document, which is JSON in all but syntax.
type object = map[string]any

// schemas collects a definition for each named Go struct.
type schemas object

func openAPI() ([]byte, error) {
	described, paths, defined := operations(), map[string]object{}, schemas{}
	for _, route := range server.Routes() {
		name := route.Method + " " + route.Path
		op, ok := described[name]
		if !ok {
			return nil, fmt.Errorf("the route %s is not described in operations.go", name)
		}
		delete(described, name)
		if paths[route.Path] == nil {
			paths[route.Path] = object{}
		}
		paths[route.Path][strings.ToLower(route.Method)] = defined.operation(route, op)
	}
	if len(described) > 0 {
		return nil, fmt.Errorf("these are described, but are not routes: %v", slices.Sorted(maps.Keys(described)))
	}
	refusal := defined.envelope("error", properties(object{
		"message": typed("string"), "kind": typed("string"),
		"value": object{"anyOf": []object{defined.of(of[fault.Error]()), typed("object"), typed("string")}},
	}))
	var text bytes.Buffer
	text.WriteString("# Written by `make docs`. See api.md.\n")
	encoder := yaml.NewEncoder(&text)
	encoder.SetIndent(2)
	err := encoder.Encode(struct {
		OpenAPI    string
		Info       object
		Paths      map[string]object
		Components object
	}{"3.1.0", object{"title": "assertd", "version": version.Number, "description": "HTTP/1.1 on the unix socket /run/assertd.socket."}, paths, object{
		"schemas":    object(defined),
		"parameters": parameters(),
		"responses":  object{"refusal": object{"description": "A refusal or a failure", "content": object{"application/json": refusal}}},
	}})
	return text.Bytes(), err
}

func parameters() object {
	param := func(in, name, description string, schema object) object {
		return object{"in": in, "name": name, "description": description, "schema": schema, "required": in == "path"}
	}
	return object{
		"type":            param("path", "type", "An assertion type. system-user is for admins only", typed("string")),
		"id":              param("path", "id", "The id of a user record", typed("integer")),
		"json":            param("query", "json", "Answer in JSON, with the bodies or without", object{"enum": []string{"false", "true", "headers"}}),
		"remote":          param("query", "remote", "Ask the store, unverified; needs serve --store-url", typed("boolean")),
		"dry-run":         param("query", "dry-run", "Store nothing", typed("boolean")),
		"brief":           param("query", "brief", "In a long report, list only the members that have a note or are older", typed("boolean")),
		"name":            param("query", "name", "A name or an id", typed("string")),
		"revision":        param("query", "revision", "A revision of the snap", typed("integer")),
		"account":         param("path", "account", "The account id of a validation set", typed("string")),
		"set":             param("path", "set", "The name of a validation set", typed("string")),
		"snap":            param("path", "snap", "The name of a snap", typed("string")),
		"sequence":        param("query", "sequence", "A sequence of the set", typed("integer")),
		"snaps":           param("query", "snaps", "Only these names, separated by commas", typed("string")),
		"keys":            param("query", "keys", "Names of options, separated by commas", typed("string")),
		"aspect":          param("query", "aspect", "What to get", object{"enum": []string{"model", "base-declaration"}}),
		"select-snaps":    param("query", "select", "Which snaps", object{"enum": []string{"all", "enabled", "refresh-inhibited"}}),
		"select-warnings": param("query", "select", "Which warnings", object{"enum": []string{"pending", "all"}}),
		"filter":          param("query", "filter", "Any other name=value: a header that must be equal", object{"type": "object", "additionalProperties": typed("string")}),
	}
}

func (s schemas) operation(route server.Route, op operation) object {
	success := object{"description": "Success", "content": s.content(op.result, true)}
	if slices.Contains(op.params, "json") {
		maps.Copy(success["content"].(object), s.content(of[[]server.AssertionJSON](), true))
	}
	if op.result == of[assertions]() {
		success["headers"] = object{"X-Ubuntu-Assertions-Count": object{"schema": typed("integer")}}
	}
	node := object{
		"summary":       op.summary,
		"x-admins-only": route.AdminsOnly,
		"responses":     object{"200": success, "default": object{"$ref": "#/components/responses/refusal"}},
	}
	if op.request != nil {
		node["requestBody"] = object{"content": s.content(op.request, false)}
	}
	var names []string
	for part := range strings.SplitSeq(route.Path, "/") {
		if strings.HasPrefix(part, "{") {
			names = append(names, strings.Trim(part, "{}"))
		}
	}
	var params []object
	for _, name := range append(names, op.params...) {
		params = append(params, object{"$ref": "#/components/parameters/" + name})
	}
	if params != nil {
		node["parameters"] = params
	}
	return node
}

func (s schemas) content(t reflect.Type, reply bool) object {
	switch {
	case t == of[assertions]():
		return object{assertion.MediaType: object{}}
	case t == of[file]():
		return object{"application/octet-stream": object{}}
	case reply:
		return object{"application/json": s.envelope("sync", s.of(t))}
	}
	return object{"application/json": object{"schema": s.of(t)}}
}

func (s schemas) envelope(kind string, result object) object {
	s[kind] = properties(object{"type": object{"const": kind}, "status-code": typed("integer"), "status": typed("string")})
	return object{"schema": object{"$ref": "#/components/schemas/" + kind, "properties": object{"result": result}}}
}

func typed(name string) object { return object{"type": name} }

func properties(fields object) object { return object{"type": "object", "properties": fields} }

// of describes the JSON that encoding/json makes of t.
func (s schemas) of(t reflect.Type) object {
	switch t {
	case nil:
		return typed("null")
	case of[time.Time]():
		return object{"type": "string", "format": "date-time"}
	case of[assertion.Map]():
		return typed("object")
	}
	switch t.Kind() {
	case reflect.Pointer:
		return s.of(t.Elem())
	case reflect.Slice:
		return object{"type": "array", "items": s.of(t.Elem())}
	case reflect.Map:
		return object{"type": "object", "additionalProperties": s.of(t.Elem())}
	case reflect.Struct:
		return s.ofStruct(t)
	case reflect.String:
		return typed("string")
	case reflect.Bool:
		return typed("boolean")
	case reflect.Interface:
		return object{}
	}
	return typed("integer")
}

func (s schemas) ofStruct(t reflect.Type) object {
	fields := object{}
	name := path.Base(t.PkgPath()) + "." + t.Name()
	if t.Name() == "" {
		s.addFields(fields, t)
		return properties(fields)
	}
	if s[name] == nil {
		s[name] = properties(fields) // before its fields, which may lead back to it
		s.addFields(fields, t)
	}
	return object{"$ref": "#/components/schemas/" + name}
}

func (s schemas) addFields(fields object, t reflect.Type) {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	for field := range t.Fields() {
		name, _, _ := strings.Cut(field.Tag.Get("json"), ",")
		switch {
		case field.Anonymous && name == "":
			s.addFields(fields, field.Type)
		case name != "" && name != "-":
			fields[name] = s.of(field.Type)
		}
	}
}
