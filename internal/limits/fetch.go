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

	// StoreProblems is how many items of an error-list are shown.
	StoreProblems = 5

	// BulkQuestions is how many assertions refresh asks about in one request. It is snapd's number.
	BulkQuestions = 256
	// BulkStreams and BulkAnswer bound the streams of one answer: how many, and their bytes together.
	BulkStreams = 4 * BulkQuestions
	BulkAnswer  = 32 << 20

	// ChainDepth is how many links may lie between an assertion and a root. Real chains have under six.
	ChainDepth = 24
	// ChainLength is how many assertions one fetch may gather.
	ChainLength = 500
	// NeededSnaps is how many snaps one download --needs may gather.
	NeededSnaps = 100
	// RefreshFailures is how many requests in a row may fail before refresh takes the store to be down.
	RefreshFailures = 10
	// RefreshKeysAfresh is how many keys that stand one refresh asks for whatever their revision.
	RefreshKeysAfresh = 8
	// RefreshSave is how often a running refresh records its place.
	RefreshSave = 5 * time.Second
)

// Serving as a store.
const (
	// MirrorWorkers is how many requests the mirror puts to the daemon at once; the others wait their turn.
	MirrorWorkers = 8
	// MirrorTimeout bounds one request to the mirror, from its head to the last byte of the answer.
	MirrorTimeout = 30 * time.Second
	// MirrorHeaders bounds the request line and the HTTP headers.
	MirrorHeaders = 16 << 10
	// MirrorBody bounds the body of a request, and MirrorQuestions the snaps and assertions that it asks about.
	MirrorBody      = 512 << 10
	MirrorQuestions = 2048
	// MirrorStream is how many bytes of assertions go into one stream, unless a single one is larger.
	MirrorStream = 1 << 20
	// MirrorStreamQuery bounds the query that names a stream's members, so that it passes any proxy.
	MirrorStreamQuery = 4000
	// MirrorConnections is how many connections the mirror holds.
	MirrorConnections = 128
	// MirrorPatience is how long a client may keep a full mirror waiting before its connection goes to a newcomer.
	MirrorPatience = 250 * time.Millisecond
)
