package main

import "github.com/assertd/assertd/internal/db"

func storesOperations() map[string]operation {
	return map[string]operation{
		"GET /v2/assertd/holdings/{type}": {"List the index, revision and standing of the stored matches, for refresh", nil, of[[]db.Holding](), []string{"filter"}},
		"GET /v2/assertd/refresh":         {"Get the place at which the next refresh starts", nil, of[db.RefreshPlace](), nil},
		"POST /v2/assertd/refresh":        {"Record the place at which the next refresh starts", of[db.RefreshPlace](), nil, nil},
	}
}
