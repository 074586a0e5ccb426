package cli

import (
	"io"
	"os"
	"regexp"
	"strings"
	"unicode"

	"golang.org/x/term"
	"golang.org/x/text/width"

	"github.com/assertd/assertd/internal/browse"
	"github.com/assertd/assertd/internal/fault"
)

// screen is where a stream goes. The zero value is a pipe or a file, which gets text unchanged.
type screen struct {
	columns int
	colour  bool
}

func screenOf(f *os.File) screen {
	if !term.IsTerminal(int(f.Fd())) {
		return screen{}
	}
	s := screen{columns: 80, colour: os.Getenv("NO_COLOR") == "" && os.Getenv("TERM") != "dumb"}
	// A serial console gives no size.
	if columns, _, err := term.GetSize(int(f.Fd())); err == nil && columns > 0 {
		s.columns = columns
	}
	return s
}

func (s screen) terminal() bool { return s.columns > 0 }

// standardInput returns stdin, and tells a person who would otherwise see the command hang.
func (a *app) standardInput() io.Reader {
	if f, ok := a.stdin.(*os.File); ok && term.IsTerminal(int(f.Fd())) {
		a.notef("waiting for standard input: paste the text and press Ctrl-D, or name a file")
	}
	return a.stdin
}

// paint colours a verdict. Any other text is left as it is.
func (s screen) paint(verdict string) string {
	const red, green, yellow = "31", "32", "33"
	var colour string
	switch strings.ToLower(verdict) {
	case "yes", "verified", "valid", "trusted", "built-in", "added", "updated":
		colour = green
	case "no rule", "unchecked", "no match", "warning", "left out", "older", "key-expired", "expired", "disabled", "not-yet-valid":
		colour = yellow
	case "no", "error", "finding", "invalid", "revoked", "withdrawn", "unrooted", "missing", "broken":
		colour = red
	}
	if colour == "" || !s.colour {
		return verdict
	}
	return "\x1b[" + colour + "m" + verdict + "\x1b[0m"
}

// paintLead colours the verdict that a line opens with, as in "no: ...".
func (s screen) paintLead(line string) string {
	if !s.colour {
		return line
	}
	end := strings.Index(line, ": ")
	if gap := strings.Index(line, "  "); gap >= 0 && (end < 0 || gap < end) {
		end = gap
	}
	if end < 0 {
		return line
	}
	return s.paint(line[:end]) + line[end:]
}

var (
	// lineLead is what stands before the text of a line: its indent, and a bullet or a first column.
	lineLead = regexp.MustCompile(`^ *(- |\S+  +)?`)
	// suggestion is a line that says what to do, and command is a command in it.
	suggestion = regexp.MustCompile(`^ *(next|try): `)
	command    = regexp.MustCompile(`(snap [a-z -]+\| )?(sudo )?assertd [^,;(]*[^,;( ]`)
)

// line makes text printable, and ends it. On a terminal it also has colour, and wraps between words.
func (s screen) line(text string) string {
	const glue = "\x00" // printable text has none
	text = fault.Printable(text)
	if !s.terminal() || cells(text) <= s.columns {
		return s.paintLead(text) + "\n"
	}
	if suggestion.MatchString(text) { // half a command must not be run by whoever pastes it
		text = command.ReplaceAllStringFunc(text, func(words string) string { return strings.ReplaceAll(words, " ", glue) })
	}
	lead := lineLead.FindString(text)
	margin := cells(lead)
	if strings.TrimSpace(lead) == "" {
		margin += len("  ")
	}
	text = lead + strings.Join(s.wrap(text[len(lead):], margin), "\n"+strings.Repeat(" ", margin))
	return s.paintLead(strings.ReplaceAll(text, glue, " ")) + "\n"
}

var idCharacters = regexp.MustCompile(`[\w-]{32,}`)

// shorten cuts each long id in text, on a terminal. Only list, show and explain take the result back.
func (s screen) shorten(text string) string {
	if !s.terminal() {
		return text
	}
	return idCharacters.ReplaceAllStringFunc(text, browse.Shorten)
}

// wrap breaks text at spaces to fit beside a margin. A word that is too long stays whole, so that it can be copied.
func (s screen) wrap(text string, margin int) []string {
	const narrowest = 20
	room := s.columns - margin
	if room < narrowest || cells(text) <= room {
		return []string{text}
	}
	var lines []string
	words := strings.Split(text, " ")
	line := words[0]
	for _, word := range words[1:] {
		if strings.TrimSpace(line) != "" && cells(line)+1+cells(word) > room {
			lines, line = append(lines, strings.TrimRight(line, " ")), word
		} else {
			line += " " + word
		}
	}
	return append(lines, line)
}

// cells returns how many columns of a terminal text takes.
func cells(text string) (n int) {
	for _, r := range text {
		if r < unicode.MaxASCII {
			n++
		} else if kind := width.LookupRune(r).Kind(); kind == width.EastAsianWide || kind == width.EastAsianFullwidth {
			n += 2
		} else if !unicode.Is(unicode.Mn, r) {
			n++
		}
	}
	return n
}
