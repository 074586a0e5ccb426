package main

import "github.com/assertd/assertd/internal/daemon/database"

func usersOperations() map[string]operation {
	return map[string]operation{
		"POST /v2/assertd/add/strict":      {"Add a stream as one batch, and refuse what snapd would pass over unverified", of[assertions](), of[database.Report](), nil},
		"POST /v2/assertd/add/revocations": {"Add the valid revocations in a stream, and pass over the rest", of[assertions](), of[database.Report](), nil},
		"POST /v2/assertd/users/{id}/bar":  {"Bar the revision behind a user record, and lower ones", nil, nil, nil},
		"GET /v2/assertd/logins":           {"List the user records with their grants, and what the assertions now call for", nil, of[[]database.Review](), nil},
		"POST /v2/assertd/logins":          {"Write the record and grant of an account that the caller has changed or recognised", of[database.Login](), of[database.User](), nil},
	}
}
