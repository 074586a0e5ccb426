package main

import "github.com/assertd/assertd/internal/browse"

func queriesOperations() map[string]operation {
	return map[string]operation{
		"GET /v2/assertd/list/{type}": {"Describe each match in a row, with names in place of ids", nil, of[[]browse.Row](), []string{"filter"}},
		"GET /v2/assertd/show":        {"Describe each snap, account, model, key and validation set of a name", nil, of[browse.Description](), []string{"name"}},
		"GET /v2/assertd/why/{type}":  {"Say why a query has no match; empty if it has one", nil, of[[]browse.Cause](), []string{"filter"}},
		"POST /v2/assertd/complete":   {"Complete a name, a header or its value. It changes nothing", of[browse.Partial](), of[[]string](), nil},
		"GET /v2/assertd/export-snap": {"Export what vouches for the files of a snap, as the other exports do", nil, of[assertions](), []string{"name", "revision", "json"}},
	}
}
