// Package limits names every bound that assertd puts on its input. docs/reference/limits.md
// explains them to operators; keep the two in step. Start with limits.go.
package limits

import "time"

// One assertion. The three sizes are snapd's, and count the blank line that ends the part.
const (
	Headers   = 128 << 10
	Body      = 2 << 20
	Signature = 128 << 10

	// Nesting is how deep lists and maps may go. Real assertions stay below ten.
	Nesting = 64

	// MinKeyBits is the smallest RSA modulus that may sign.
	MinKeyBits = 2048
)

// One request to the daemon.
const (
	// Request is the default of serve --max-request, and the most that a command reads from one file.
	Request = 64 << 20
	// JSONRequest bounds the body of every route that takes JSON.
	JSONRequest = 1 << 20
	// RefusedBody is how much of a refused body is still taken, so that its sender gets as far as the reply. net/http sets it.
	RefusedBody = 256<<10 - 1
	// RequestHeaders bounds the request line and the HTTP headers.
	RequestHeaders = 256 << 10
	// Problems is how many problems one refusal lists; it counts the rest.
	Problems = 200
	// Listed is the longest batch of which a brief report lists every member.
	Listed = 50
)

// Connections. Admins count against neither bound, so nobody can lock them out.
const (
	ConnectionsPerUID    = 64
	NonAdminsConnections = 256
	// WorkersPerUID is how many requests of one non-admin are worked on at once; the others wait their turn.
	WorkersPerUID = 2
)

// Timeouts.
const (
	// HeaderTimeout is how long a client may take to send the head of a request.
	HeaderTimeout = 10 * time.Second
	// StallTimeout is how long a client may send or take nothing in the middle of a body.
	StallTimeout = 30 * time.Second
	// KeepAlive is how long a connection may rest between requests.
	KeepAlive = 15 * time.Second
	// ShutdownGrace is how long running requests get after SIGTERM.
	ShutdownGrace = 10 * time.Second
)
