package main

import (
	"bytes"
	"os"
	"testing"
)

// The file is also the record of the contract: a change to it that is not an addition breaks somebody's program.
func TestOpenAPIMatchesTheRouteTable(t *testing.T) {
	want, err := openAPI()
	if err != nil {
		t.Fatal(err)
	}
	if got, err := os.ReadFile("../reference/openapi.yaml"); err != nil || !bytes.Equal(got, want) {
		t.Errorf("docs/reference/openapi.yaml is out of date; run make docs (%v)", err)
	}
}
