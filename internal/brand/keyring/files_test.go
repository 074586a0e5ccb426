package keyring

import (
	"testing"

	"github.com/assertd/assertd/internal/fault"
)

func TestATypedPassphraseGetsThreeTries(t *testing.T) {
	for _, right := range []int{3, 4} {
		asked := 0
		ask := func(string) ([]byte, error) {
			if asked++; asked == right {
				return []byte("correct horse"), nil
			}
			return []byte("wrong"), nil
		}
		key, err := New(Config{Dir: "../../../testdata/keys", Ask: ask, Warn: t.Logf}).Find("locked")
		if err == nil {
			_, err = key.Sign([]byte("content"))
		}
		if asked != 3 || (right == 3) != (err == nil) || err != nil && !fault.Is(err, WrongPassphrase) {
			t.Errorf("right at try %d: asked %d times, and got %v", right, asked, err)
		}
	}
}
