package mend

import (
	"bytes"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

const signKey = "sign-key-sha3-384"

// find is the first sign of an assertion in the text that surrounds them.
type find struct {
	at       cursor
	end      bool // there is none
	fragment bool // it is something other than the "type" header
	// run and paragraph are where the header-like lines, and the lines of any sort, that lead up to it begin.
	run, paragraph cursor
}

func findStart(at cursor) find {
	var (
		f                           find
		inRun, inParagraph, armored bool
	)
	for len(at.rest) > 0 {
		line, _, next := at.cut()
		margin, _ := splitMargin(line)
		text := bare(line)
		name, value := header(text)
		f.at = at.forward(len(margin))
		if !inRun {
			f.run = f.at
		}
		if !inParagraph {
			f.paragraph = f.at
		}
		if n := typeHeader(text, next); n >= 0 {
			if f.at = f.at.forward(n); n > 0 {
				f.run = f.at
			}
			return f
		}
		if f.fragment = isOurHeader(name, value) || namesKey(text) || !armored && isRandom(text); f.fragment {
			return f
		}
		// A mail's own signature, or a key beside the assertions, is base64 too.
		armored = bytes.HasPrefix(text, []byte("-----BEGIN ")) || armored && !bytes.HasPrefix(text, []byte("-----END "))
		inRun = name != "" || inRun && bytes.HasPrefix(text, []byte("-"))
		inParagraph, at = len(text) > 0, next
	}
	return find{at: at, end: true}
}

// typeHeader returns where in a line the header that opens an assertion begins, or -1.
func typeHeader(text []byte, next cursor) int {
	n := bytes.LastIndex(text, []byte("type:"))
	if n < 0 {
		return -1
	}
	_, value := header(text[n:])
	following, _, after := next.cut()
	if len(bare(following)) == 0 {
		following, _, _ = after.cut()
	}
	nextName, _ := header(bare(following))
	known := slices.ContainsFunc(schema.Names(), func(name string) bool {
		return name == string(value) || len(next.rest) == 0 && strings.HasPrefix(name, string(value))
	})
	if n == 0 && (known || nextName == "authority-id") || n > 0 && known && nextName != "" && text[n-1] != '-' {
		return n
	}
	return -1
}

// isOurHeader tells the headers of assertions from those of mail, HTTP and other programs' output.
func isOurHeader(name string, value []byte) bool {
	switch name {
	case "authority-id", "account-id", "brand-id", "snap-id", "publisher-id", "developer-id", "body-length",
		"series", "revision", "timestamp", "since", "until", "snap-name", "snap-size", "snap-revision",
		"model", "serial", "architecture", "gadget", "kernel", "grade", "default-channel", "device-key",
		"display-name", "username", "validation":
		return !bytes.Contains(value, []byte(" "))
	}
	return strings.HasSuffix(name, "-sha3-384") && len(value) > 0
}

// namesKey finds the one header that every assertion has, whatever stands around it.
func namesKey(text []byte) bool {
	const digestLength = 64
	_, value, _ := bytes.Cut(text, []byte(signKey+": "))
	return len(value) >= digestLength && !bytes.Contains(value[:digestLength], []byte(" "))
}

// isRandom tells a line of base64 from a word or a path, by how often the class of character changes.
func isRandom(text []byte) bool {
	changes := 0
	for i, c := range text {
		if !isBase64(c) {
			return false
		}
		if i > 0 && class(c) != class(text[i-1]) {
			changes++
		}
	}
	data := bytes.TrimRight(text, "=")
	if padding := len(text) - len(data); padding > 0 {
		return padding <= 2 && len(data) > 0
	}
	mixedCase := !bytes.Equal(text, bytes.ToLower(text)) && !bytes.Equal(text, bytes.ToUpper(text))
	return mixedCase && (len(text) >= 60 || len(text) >= 8 && changes*5 >= len(text)*2)
}

// skip accounts for the text between two assertions, or before the first or after the last.
func (s *scanner) skip(from, to cursor) {
	var (
		at           = cursor{from.rest[:len(from.rest)-len(to.rest)], from.line}
		prose        LineRange
		breaks       int
		onlySpace    = true
		leadsToStart = len(to.rest) > 0
	)
	for len(at.rest) > 0 {
		line, ending, next := at.cut()
		s.Repairs = notedEnding(s.Repairs, at.line, ending)
		breaks += min(len(ending), 1)
		switch text := bare(line); {
		case len(text) == 0 && len(ending) > 0 && len(line) > 0 && len(bytes.Trim(line, " \t")) == 0:
			s.note(at.line, addedSpaces)
		case len(text) == 0:
			s.Repairs = notedMargin(s.Repairs, at.line, line)
		case bytes.HasPrefix(text, []byte("```")) || bytes.HasPrefix(text, []byte("~~~")):
			s.note(at.line, fence)
			onlySpace = false
		case prose.First == 0:
			prose, onlySpace = LineRange{at.line, at.line}, false
		default:
			prose.Last = at.line
		}
		at = next
	}
	if prose.First > 0 && len(s.Skipped) < limits.Problems {
		s.Skipped = append(s.Skipped, prose)
	}
	switch first := s.pieces == 0; {
	case !onlySpace:
	case first && breaks > 0:
		s.note(1, leadingBlank)
	case breaks > 2:
		s.note(from.line+2, extraBlank)
	case !first && leadsToStart && breaks < 2:
		s.note(to.line, runTogether)
	}
}
