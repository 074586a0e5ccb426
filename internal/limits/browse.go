package limits

import "time"

// Asking the database. Whatever an answer leaves out is counted.
const (
	// ShownSubjects is how many things of one name show describes.
	ShownSubjects = 20
	// ShownRows is how many rows each part of such a description has.
	ShownRows = 100
	// CellBytes is how much of a header's value a row or a description gives.
	CellBytes = 500
	// DiagnosedHeaders is how many headers of a query are looked into when it has no match.
	DiagnosedHeaders = 8
	// Completions is how many words are offered at a time.
	Completions = 1000
	// CompletionTimeout is how long the Tab key may keep a shell waiting.
	CompletionTimeout = 5 * time.Second
)
