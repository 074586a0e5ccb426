package mend

// Damage names what happened to a text, to follow "the file has" or "repaired".
type Damage string

const (
	crlfEnds     Damage = "CRLF line endings"
	crEnds       Damage = "CR line endings"
	strayMark    Damage = "a byte-order mark"
	indentation  Damage = "indentation"
	quoting      Damage = "mail quoting"
	fence        Damage = "a Markdown fence"
	endMarker    Damage = "a stray NUL or Ctrl-Z"
	addedSpaces  Damage = "trailing spaces"
	lostSpaces   Damage = "lines stripped of their trailing spaces"
	oddSpaces    Damage = "no-break or invisible spaces"
	tabs         Damage = "tabs in place of spaces"
	wrappedLines Damage = "wrapped lines"
	wrappedSig   Damage = "a re-wrapped signature"
	extraBlank   Damage = "extra blank lines"
	leadingBlank Damage = "a blank line before the first assertion"
	lostBlank    Damage = "a missing blank line inside an assertion"
	runTogether  Damage = "assertions joined with no blank line between them"
)
