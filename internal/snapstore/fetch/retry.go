package fetch

import (
	"cmp"
	"context"
	"crypto/tls"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"mime"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
)

// failure is how one attempt went wrong. Only an Unavailable one is tried again.
type failure struct {
	kind        fault.Kind
	cause, hint string
	// wait is the least pause that the server asks for.
	wait time.Duration
	// busy means that the server wants no requests for now: it said 429, or gave a wait.
	busy bool
	// status is that of the HTTP answer, if there was one.
	status int
	// gained means that the attempt got further than any before it, so the count starts anew.
	gained bool
}

const (
	checkAddress = "check that the address is that of a store, a store proxy or assertd mirror"
	tryLater     = "try again later"
)

// The facts that a failure may carry.
const (
	statusFact = "status"
	// retryAfterFact is in seconds, and is 0 for a busy store that named no time.
	retryAfterFact = "retry-after"
)

func badAnswer(format string, args ...any) *failure {
	return &failure{kind: BadAnswer, cause: fmt.Sprintf(format, args...), hint: checkAddress}
}

func (r request) fail(f *failure) *fault.Error {
	store := origin(r.url)
	var e *fault.Error
	switch f.kind {
	case fault.NotFound:
		e = fault.Missing(f.kind, "%s is not found in the store at %s", r.subject, store)
	case CannotSave:
		e = fault.Fail(f.kind, "cannot save %s: %s", r.subject, f.cause)
	default:
		e = fault.Fail(f.kind, "cannot get %s from %s: %s", r.subject, store, f.cause)
	}
	if f.status != 0 {
		e = e.With(statusFact, strconv.Itoa(f.status))
	}
	if f.busy {
		e = e.With(retryAfterFact, strconv.FormatInt(int64(f.wait.Seconds()), 10))
	}
	return e.With("missing", r.subject).With("store", store).Next("%s", f.hint)
}

// retry repeats attempt until it succeeds, fails for good, or has used up its tries or its time.
func (c *Client) retry(ctx context.Context, r request, attempt func() *failure) error {
	for tries := 1; ; tries++ {
		f := attempt()
		if f == nil {
			return nil
		}
		if f.gained {
			tries = 1
		}
		pause, left := max(f.wait, c.pause<<(tries-1)), c.total
		if deadline, bounded := ctx.Deadline(); bounded {
			left = time.Until(deadline)
		}
		if f.kind != Unavailable || f.status == http.StatusNotImplemented || tries == limits.StoreAttempts || pause >= left || ctx.Err() != nil {
			if tries > 1 {
				f.cause += " (tried " + fault.Count(tries, "time") + ")"
			}
			return r.fail(f)
		}
		if c.config.Waiting != nil {
			c.config.Waiting(r.subject+": "+f.cause, pause)
		}
		select {
		case <-time.After(pause):
		case <-ctx.Done():
			return r.fail(f)
		}
	}
}

// broken sorts the errors of the network.
func broken(err error) *failure {
	if withURL, ok := errors.AsType[*url.Error](err); ok {
		err = withURL.Err // the URL may hold a user name or a token
	}
	op, _ := errors.AsType[*net.OpError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	switch {
	case untrusted:
		return &failure{kind: Unreachable, cause: err.Error(),
			hint: "check this machine's clock and CA certificates; SSL_CERT_FILE names a CA of your own"}
	case errors.Is(err, http.ErrSchemeMismatch):
		return badAnswer("%v", err)
	case op != nil && op.Op == "proxyconnect":
		return &failure{kind: Unreachable, cause: "the proxy is unreachable: " + op.Err.Error(), hint: "check https_proxy, http_proxy and no_proxy"}
	case op != nil && op.Op == "dial":
		return &failure{kind: Unreachable, cause: "it is unreachable: " + op.Err.Error(),
			hint: "check the network and the address; if this machine is offline, run assertd fetch -o FILE on one that is not, and assertd ack FILE here"}
	case errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF):
		return &failure{kind: Unavailable, cause: "the answer was cut off", hint: tryLater}
	}
	return &failure{kind: Unavailable, cause: err.Error(), hint: tryLater}
}

// refusal sorts the answers that are not a success.
func refusal(response *http.Response) *failure {
	status := response.StatusCode
	notFound, message := readComplaint(response)
	f := &failure{kind: Rejected, status: status, cause: strings.TrimSpace(fmt.Sprintf("it answered %d %s", status, http.StatusText(status))), hint: checkAddress}
	if message != "" {
		f.cause += ": " + message
	}
	switch {
	case status >= http.StatusInternalServerError || status == http.StatusTooManyRequests:
		f.kind, f.hint, f.wait = Unavailable, tryLater, retryAfter(response.Header, time.Now())
		if f.busy = status == http.StatusTooManyRequests || f.wait > 0; f.wait > 0 {
			f.hint = fmt.Sprintf("try again in %v, as the store asks", f.wait.Round(time.Second))
		}
	case notFound:
		f.kind, f.hint = fault.NotFound, "check the spelling, and that this is the store that holds it"
	case status == http.StatusNotFound:
		f.cause += ", but not in the form in which a store says that it lacks something"
	case status == http.StatusUnauthorized || status == http.StatusForbidden || status == http.StatusProxyAuthRequired:
		f.hint = "check the user name and password in the address; assertd cannot log in to a store account"
	}
	return f
}

// readComplaint reads the store's two forms of error, and quotes what they say. A web server's own 404 page is neither.
func readComplaint(response *http.Response) (notFound bool, message string) {
	var complaint struct {
		List          []Problem `json:"error-list"`
		Status        int
		Title, Detail string
	}
	media, _, _ := mime.ParseMediaType(response.Header.Get("Content-Type"))
	if media != "application/json" && media != "application/problem+json" ||
		json.NewDecoder(io.LimitReader(response.Body, limits.StoreComplaint)).Decode(&complaint) != nil {
		return false, ""
	}
	if len(complaint.List) > 0 {
		return isNotFound(complaint.List[0].Code), quoteProblems(complaint.List)
	}
	if message = cmp.Or(complaint.Detail, complaint.Title); message != "" {
		message = fault.Quote(message)
	}
	return complaint.Status == http.StatusNotFound, message
}

func isNotFound(code string) bool { return code == "not-found" || code == "resource-not-found" }

// retryAfter reads seconds or a date. A date is held against the server's own clock, since ours may be far off.
func retryAfter(h http.Header, now time.Time) time.Duration {
	value := h.Get("Retry-After")
	if seconds, err := strconv.ParseUint(value, 10, 32); err == nil || errors.Is(err, strconv.ErrRange) {
		return time.Duration(seconds) * time.Second
	}
	then, err := http.ParseTime(value)
	if err != nil {
		return 0
	}
	if theirs, err := http.ParseTime(h.Get("Date")); err == nil {
		now = theirs
	}
	return max(then.Sub(now), 0)
}
