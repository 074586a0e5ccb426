package server

import (
	"net/http"
	"testing"
)

func TestOnlyAdminsChangeTheBaseDeclaration(t *testing.T) {
	changing := 0
	for _, r := range Routes() {
		if r.Path == "/v2/assertd/base-declaration" && r.Method != http.MethodGet && r.AdminsOnly {
			changing++
		}
	}
	if changing != 2 {
		t.Errorf("%d of POST and DELETE are for admins only", changing)
	}
}
