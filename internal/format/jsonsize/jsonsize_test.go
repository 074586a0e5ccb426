package jsonsize

import "testing"

func TestOf(t *testing.T) {
	for text, want := range map[string]Size{
		`1`:                      {1, 0},
		`{"name": [1, "ab", 3]}`: {5, 4},
		`["a,[{"]`:               {2, 4},
		`["\",", 1]`:             {3, 7},
		`"<<"`:                   {1, 12},
		`"cut\`:                  {1, 9},
	} {
		if got := Of([]byte(text)); got != want {
			t.Errorf("%s: got %v, want %v", text, got, want)
		}
	}
}
