package schema

import (
	"errors"
	"io"

	"github.com/assertd/assertd/internal/format/assertion"
)

// LoadBytes is Load for the bytes of one stored assertion.
func LoadBytes(raw []byte) (*Doc, error) {
	a, err := assertion.Parse(raw)
	if err != nil {
		return nil, err
	}
	return Load(a)
}

// Reload is LoadBytes for what Bytes of a Doc returned, which cannot fail.
func Reload(raw []byte) *Doc {
	doc, err := LoadBytes(raw)
	if err != nil {
		panic(err)
	}
	return doc
}

// LoadStream is Load for each assertion of a stream.
func LoadStream(data []byte) ([]*Doc, error) {
	var docs []*Doc
	for stream := assertion.NewReader(data); ; {
		a, err := stream.Next()
		if errors.Is(err, io.EOF) {
			return docs, nil
		}
		if err != nil {
			return nil, err
		}
		doc, err := Load(a)
		if err != nil {
			return nil, err
		}
		docs = append(docs, doc)
	}
}
