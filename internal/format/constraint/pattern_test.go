package constraint_test

import (
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/format/constraint"
	"github.com/assertd/assertd/internal/testkit/headertest"
)

func TestAKeysPatternsAreBoundedTogether(t *testing.T) {
	alternative := `{headers: {type: account, name: "` + strings.Repeat("a{1000}", 15) + `"}},`
	for count, ok := range map[int]bool{6: true, 7: false} {
		if _, flaw := constraint.ParseSigning(headertest.Value(t, "["+strings.Repeat(alternative, count)+"]")); (flaw == nil) != ok {
			t.Errorf("%d alternatives: %v", count, flaw)
		}
	}
}
