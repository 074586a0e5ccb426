package schema

import (
	"strings"

	"github.com/assertd/assertd/internal/format/header"
)

// lineOf returns the line, from 1, of the value at path. For a value that is
// missing, that is the line of the nearest one around it.
func (d *Doc) lineOf(path []header.Step) int {
	head, _, _ := strings.Cut(string(d.Content()), "\n\n")
	lines := strings.Split(head, "\n")
	if len(path) > 0 && path[0].Name == body && len(d.Body()) > 0 {
		return len(lines) + 2
	}
	line := 0
	for depth, step := range path {
		n := findStep(lines[line:], strings.Repeat("  ", depth), step)
		if n == 0 {
			break
		}
		line += n
	}
	return max(line, 1)
}

// findStep returns the position, from 1, of step's opener in the block that lines start with; 0 if there is none.
func findStep(lines []string, indent string, step header.Step) int {
	opener, skip := step.Name+":", 0
	if step.Name == "" {
		opener, skip = "-", step.Index
	}
	for i, line := range lines {
		rest, inside := strings.CutPrefix(line, indent)
		switch {
		case !inside:
			return 0
		case !strings.HasPrefix(rest, opener):
		case skip == 0:
			return i + 1
		default:
			skip--
		}
	}
	return 0
}
