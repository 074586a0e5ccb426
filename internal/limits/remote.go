package limits

import "time"

// Asking a store.
const (
	// StoreAttempts is how often one request is made.
	StoreAttempts = 6
	// StorePause is the wait before the second attempt. It doubles each time.
	StorePause = 250 * time.Millisecond
	// StoreStall is how long a store may take to connect, to begin its answer, or between two parts of it.
	StoreStall = 10 * time.Second
	// StoreTotal bounds one request with all its attempts and pauses. For a file, it bounds each pause.
	StoreTotal = 38 * time.Second

	// StoreAnswer bounds an answer that is not a file: the largest assertion there can be.
	StoreAnswer = Headers + Body + Signature
	// StoreComplaint is how much of an error's body is read, and bounds the HTTP headers of any answer.
	StoreComplaint = 64 << 10

	// ChainDepth is how many links may lie between an assertion and a root. Real chains have under six.
	ChainDepth = 24
	// ChainLength is how many assertions one fetch may gather.
	ChainLength = 500
	// RefreshFailures is how many requests in a row may fail before refresh takes the store to be down.
	RefreshFailures = 10
)

// Serving as a store.
const (
	// MirrorWorkers is how many requests the mirror puts to the daemon at once; the others wait their turn.
	MirrorWorkers = 8
	// MirrorTimeout bounds one request to the mirror, from its head to the last byte of the answer.
	MirrorTimeout = 30 * time.Second
	// MirrorHeaders bounds the request line and the HTTP headers.
	MirrorHeaders = 16 << 10
)
