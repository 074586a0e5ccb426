package server

import (
	"testing"

	"github.com/assertd/assertd/internal/limits"
)

func TestNonAdminsCannotTakeTheAdminsConnections(t *testing.T) {
	cs := &connections{users: map[uint32]*user{}}
	flood := func(p peer) (admitted int) {
		for admitted < 2*limits.NonAdminsConnections && cs.admit(&p) {
			admitted++
		}
		return admitted
	}
	all := flood(peer{uid: 1})
	if all != limits.ConnectionsPerUID {
		t.Errorf("one user has %d connections", all)
	}
	for uid := range uint32(10) {
		all += flood(peer{uid: 2 + uid})
	}
	if all != limits.NonAdminsConnections {
		t.Errorf("all users have %d connections", all)
	}
	if n := flood(peer{admin: true}); n != 2*limits.NonAdminsConnections {
		t.Errorf("an admin has only %d", n)
	}
}
