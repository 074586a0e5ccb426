package schema

import "github.com/assertd/assertd/internal/assertion"

// LoadBytes is Load for the bytes of one stored assertion.
func LoadBytes(raw []byte) (*Doc, error) {
	a, err := assertion.Parse(raw)
	if err != nil {
		return nil, err
	}
	return Load(a)
}
