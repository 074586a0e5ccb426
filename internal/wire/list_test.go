package wire

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestAListThatIsCutShortIsAnError(t *testing.T) {
	const whole = `{"type":"sync","result":[{"a":1},{"a":2}]`
	for end := range len(whole) + 1 {
		count := 0
		err := eachResult(json.NewDecoder(strings.NewReader(whole[:end])), func(struct{}) { count++ })
		if (err == nil) != (end == len(whole)) || err == nil && count != 2 {
			t.Errorf("%s gave %d items and %v", whole[:end], count, err)
		}
	}
}
