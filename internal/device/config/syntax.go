package config

import "strings"

// assignment is one NAME=VALUE, which takes up text[start:end].
type assignment struct {
	name, value string
	start, end  int
}

const blanks = " \t"

// parse reads text by the rules of EnvironmentFile= in systemd.exec(5), so that a
// command sees what a unit would. "export NAME=VALUE" therefore does not set NAME.
func parse(text string) (found []assignment) {
	for at := 0; at < len(text); {
		line := text[at:]
		if end := strings.IndexAny(line, "\r\n"); end >= 0 {
			line = line[:end]
		}
		name, _, assigns := strings.Cut(line, "=")
		a := assignment{name: strings.Trim(name, blanks), start: at, end: at + len(line)}
		if assigns && !strings.HasPrefix(a.name, "#") && !strings.HasPrefix(a.name, ";") {
			a.value, a.end = readValue(text, at+len(name)+1)
			found = append(found, a)
		}
		at = a.end + 1
	}
	return found
}

// readValue takes quotes as such only until the first character outside any.
func readValue(text string, at int) (string, int) {
	var (
		value []byte
		kept  int // the length without unquoted blanks at the end
		quote byte
		bare  bool
	)
	for ; at < len(text); at++ {
		c := text[at]
		switch blank := c == ' ' || c == '\t'; {
		case quote == 0 && (c == '\n' || c == '\r'):
			return string(value[:kept]), at
		case quote != 0 && c == quote:
			quote = 0
		case quote == 0 && !bare && (c == '"' || c == '\''):
			quote = c
		case quote == 0 && blank:
			if bare {
				value = append(value, c)
			}
		case c == '\\' && quote != '\'' && at+1 < len(text):
			at++
			if quote == '"' && !strings.ContainsRune("\"\\`$\n", rune(text[at])) {
				value = append(value, c)
			}
			if text[at] != '\n' {
				value = append(value, text[at])
			}
			kept, bare = len(value), quote == 0
		default:
			value = append(value, c)
			kept, bare = len(value), quote == 0
		}
	}
	return string(value[:kept]), at
}

func valueIn(text, name string) (value string, set bool) {
	for _, a := range parse(text) {
		if a.name == name {
			value, set = a.value, true
		}
	}
	return value, set
}

// Assign returns the text of a settings file in which name has value, which must be a plain word.
// It rewrites the assignment that counts, or adds one, and leaves all else as it is.
func Assign(text, name, value string) string {
	line, found := name+"="+value, parse(text)
	for i := len(found) - 1; i >= 0; i-- {
		if a := found[i]; a.name == name {
			return text[:a.start] + line + text[a.end:]
		}
	}
	if text != "" && !strings.HasSuffix(text, "\n") {
		text += "\n"
	}
	if added := text + line + "\n"; len(parse(added)) > len(found) {
		return added
	}
	// The text ends inside quotes or after a backslash, which would swallow the line.
	return line + "\n" + text
}
