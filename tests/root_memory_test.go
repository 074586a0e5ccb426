//go:build root

package tests

import (
	"fmt"
	"net/http"
	"strings"
	"testing"

	"github.com/assertd/assertd/internal/limits"
)

func TestRootNonAdminsCannotFillMemoryWithUnfinishedRequests(t *testing.T) {
	d := openDaemon(t)
	var head strings.Builder
	for n := 0; head.Len() < 150<<10; n++ {
		fmt.Fprintf(&head, "%x:\r\n", n)
	}
	for n := range limits.NonAdminsConnections - limits.ConnectionsPerUID {
		d.sayAs(stranger-1-n%3, "POST /v2/assertd/gate HTTP/1.1\r\nHost: x\r\nContent-Length: 100\r\n"+head.String()+"\r\n")
	}
	if status, body := d.askAs(stranger, "GET", "/v2/assertions", ""); status != http.StatusOK {
		t.Errorf("a small request got %d %s", status, body)
	}
	if kib := d.peakMemory(); kib > 80<<10 {
		t.Errorf("the daemon took %d KiB", kib)
	}
}
