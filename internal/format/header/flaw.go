package header

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/assertion"
)

// Step leads into a value: to the map entry Name or, if Name is empty, to the list item Index.
type Step struct {
	Name  string
	Index int
}

// Flaw is what is wrong with a value. It gathers its path on the way out of
// the value, so that checking a sound one costs nothing for paths.
type Flaw struct {
	Path []Step
	// Problem completes a sentence that starts with the path.
	Problem string
	// Value is the string at fault, if there is one and it may be shown.
	Value string
}

// Flawf reports a problem in words that follow the value's path.
func Flawf(format string, args ...any) *Flaw { return &Flaw{Problem: fmt.Sprintf(format, args...)} }

// Wrong reports that v is not what is wanted, which completes "must be".
func Wrong(v assertion.Value, want string) *Flaw {
	switch v.Shape() {
	case assertion.Absent:
		return Flawf("is missing; it must be %s", want)
	case assertion.String:
		return WrongText(v.Text(), want)
	default:
		return Flawf("is %v, but must be %s", v.Shape(), want)
	}
}

// WrongText is Wrong for a string.
func WrongText(s, want string) *Flaw {
	if s == "" {
		return Flawf("is empty, but must be %s", want)
	}
	f := Flawf("is %s, but must be %s", fault.Quote(s), want)
	f.Value = s
	return f
}

// In places the flaw within a map entry. A nil flaw stays nil.
func (f *Flaw) In(name string) *Flaw { return f.within(Step{Name: name}) }

// At places the flaw within a list item, counted from 0. A nil flaw stays nil.
func (f *Flaw) At(index int) *Flaw { return f.within(Step{Index: index}) }

func (f *Flaw) within(s Step) *Flaw {
	if f != nil {
		f.Path = slices.Insert(f.Path, 0, s)
	}
	return f
}

// Where writes the path as in snaps[2].name.
func (f *Flaw) Where() string {
	var b strings.Builder
	for i, s := range f.Path {
		switch {
		case s.Name == "":
			b.WriteString("[" + strconv.Itoa(s.Index) + "]")
		case i > 0:
			b.WriteString("." + s.Name)
		default:
			b.WriteString(s.Name)
		}
	}
	return b.String()
}

func (f *Flaw) String() string { return strings.TrimPrefix(f.Where()+" "+f.Problem, " ") }
