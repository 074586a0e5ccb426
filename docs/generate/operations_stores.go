package main

import "github.com/assertd/assertd/internal/daemon/database"

func storesOperations() map[string]operation {
	return map[string]operation{
		"GET /v2/assertd/holdings/{type}": {"List the index, revision and standing of the stored matches, for refresh", nil, of[[]database.Holding](), []string{"filter"}},
		"GET /v2/assertd/refresh":         {"Get the place at which the next refresh starts", nil, of[database.RefreshPlace](), nil},
		"POST /v2/assertd/refresh":        {"Record the place at which the next refresh starts", of[database.RefreshPlace](), nil, nil},
	}
}
