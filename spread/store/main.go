// Store offers snap files as a store does, each as revision 1, under a new root that it serves at /root.
//
//	store ADDRESS NAME.snap...
package main

import (
	"crypto/sha3"
	"encoding/json"
	"fmt"
	"log"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"github.com/assertd/assertd/internal/format/bundle"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/testkit/testca"
)

func main() {
	if len(os.Args) < 3 {
		log.Fatal("usage: store ADDRESS NAME.snap...")
	}
	address, root := os.Args[1], testca.Root()
	serve("/root", bundle.Encode(root.TrustSet()))
	serveAssertion(root.NewAccount("publisher"))
	offers := map[string]string{}
	for _, path := range os.Args[2:] {
		file, err := os.ReadFile(path)
		if err != nil {
			log.Fatal(err)
		}
		name := strings.TrimSuffix(filepath.Base(path), ".snap")
		serve("/files/"+name, file)
		serveAssertion(root.Declaration(name, "publisher"))
		serveAssertion(root.Revision(name, "publisher", 1, fmt.Sprintf("snap-sha3-384: %s\nsnap-size: %d", testca.Digest(file), len(file))))
		offers[name] = fmt.Sprintf(`{"result": "download", "snap-id": %q, "snap": {"snap-id": %[1]q, "name": %q, "revision": 1,
			"download": {"url": "http://%s/files/%[2]s", "size": %[4]d, "sha3-384": "%x"}}}`,
			testca.SnapID(name), name, address, len(file), sha3.Sum384(file))
	}
	http.HandleFunc("POST /v2/snaps/refresh", func(w http.ResponseWriter, r *http.Request) {
		var request struct{ Actions []struct{ Name string } }
		if json.NewDecoder(r.Body).Decode(&request) != nil || len(request.Actions) != 1 {
			http.Error(w, "ask for one snap", http.StatusBadRequest)
			return
		}
		_, _ = fmt.Fprintf(w, `{"results": [%s]}`, offers[request.Actions[0].Name])
	})
	log.Fatal(http.ListenAndServe(address, nil))
}

func serve(path string, body []byte) {
	http.HandleFunc("GET "+path, func(w http.ResponseWriter, _ *http.Request) { _, _ = w.Write(body) })
}

func serveAssertion(doc *schema.Doc) {
	serve(strings.TrimSuffix("/v2/assertions/"+doc.Ref.Type+"/"+doc.Ref.Key, "/"+schema.DefaultProvenance), doc.Bytes())
}
