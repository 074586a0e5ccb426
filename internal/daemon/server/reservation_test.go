package server

import (
	"context"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/hostile"
)

func stranger(t *testing.T, cs *connections, uid uint32) peer {
	t.Helper()
	p := peer{uid: uid}
	if !cs.admit(&p) {
		t.Fatal("not admitted")
	}
	return p
}

func replyOf(p peer, size int) int {
	w := httptest.NewRecorder()
	r := newRequest(w, httptest.NewRequestWithContext(context.WithValue(context.Background(), peerKey{}, p), "GET", "/v2/assertd/audit", nil))
	writeResult(r.w, strings.Repeat("a", size))
	return w.Code
}

func TestWhatNonAdminsHoldIsBoundedTogether(t *testing.T) {
	cs := &connections{users: map[uint32]*user{}}
	fill := func(uid uint32) (held []peer) {
		for range limits.ConnectionsPerUID / 2 {
			if p := stranger(t, cs, uid); replyOf(p, 1<<20-100) == http.StatusOK {
				held = append(held, p)
			}
		}
		return held
	}
	first, second := fill(1), fill(2)
	if len(first) != limits.HeldPerUID>>20 || len(first)+len(second) != limits.NonAdminsHeld>>20 {
		t.Fatalf("%d and %d replies of 1 MiB are held", len(first), len(second))
	}
	late := stranger(t, cs, 3)
	if !late.reserved.readHead(limits.FreeHead) || late.reserved.awaitBody(t.Context(), limits.FreeBody) != nil || replyOf(late, 100) != http.StatusOK {
		t.Error("a small request is refused")
	}
	gone, leave := context.WithCancel(t.Context())
	leave()
	if late.reserved.reset(); late.reserved.readHead(2*limits.FreeHead) || !fault.Is(late.reserved.awaitBody(gone, 1<<20), Busy) {
		t.Error("a large request is taken")
	}
	first[0].reserved.reset()
	if err := late.reserved.awaitBody(t.Context(), 1<<19); err != nil {
		t.Errorf("room was not given back: %v", err)
	}
}

func TestAQuestionIsBoundedByWhatItsAnswerCouldRepeat(t *testing.T) {
	for q, ok := range map[[2]int]bool{{40, 10_000}: true, {50_000, 10}: true, {50_000, 1000}: false, {1, 20_000}: false} {
		r := &request{Request: httptest.NewRequest(http.MethodPost, "/", nil), small: hostile.Question(q[0], q[1])}
		r.body = strings.NewReader(string(r.small))
		if _, err := decode[struct{}](r); (err == nil) != ok {
			t.Errorf("%v: %v", q, err)
		}
	}
}
