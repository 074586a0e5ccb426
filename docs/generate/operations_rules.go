package main

import (
	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/daemon/server"
)

func rulesOperations() map[string]operation {
	inForce := of[database.BaseDeclaration]()
	return map[string]operation{
		"GET /v2/assertd/base-declaration":    {"Get the base-declaration in force, signed or adopted; 404 if there is none", nil, inForce, nil},
		"POST /v2/assertd/base-declaration":   {"Adopt snapd's unsigned base-declaration, and get the one then in force", of[server.AdoptRequest](), inForce, nil},
		"DELETE /v2/assertd/base-declaration": {"Drop the adopted base-declaration, and get the one then in force", nil, inForce, nil},
	}
}
