package policy

import (
	"fmt"
	"regexp"
	"strconv"

	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
)

// NeverAsserted is what people most often do not know of a snap that does not verify.
const NeverAsserted = "a snap that you built yourself never has assertions: only a store signs them"

// unasserted explains a file whose digest no assertion has. If the question says which
// revision was expected, and that has an assertion, then it is the file that is at fault.
func (f *fileInquiry) unasserted() *Outcome {
	doc, prefix := f.expectedRevision()
	if doc == nil {
		return no(UnassertedFile, "no snap-revision or snap-resource-revision vouches for a file with this digest").
			next("if the file is whole and unchanged, its .assert file is lacking: add that with assertd ack, or give it to verify --with; %s", NeverAsserted)
	}
	size, _ := strconv.ParseUint(doc.Text(prefix+"size"), 10, 64)
	f.found.ExpectedSize = size
	wanted := FileAnswer{Kind: SnapFile, Snap: f.expectedSnap, Revision: f.q.Revision}
	if doc.Type.Name != "snap-revision" {
		wanted.Kind, wanted.Component, wanted.Revision = ComponentFile, f.q.Component, header.Int(doc.Headers.Get("resource-revision"))
	}
	const again = "copy or download it again"
	switch {
	case f.q.Size < size:
		return no(UnassertedFile, "the file is cut short, or is another one: it has %d bytes, and %s has %d", f.q.Size, wanted.describe(), size).next(again)
	case f.q.Size > size:
		return no(UnassertedFile, "the file is too long, or is another one: it has %d bytes, and %s has %d", f.q.Size, wanted.describe(), size).next(again)
	}
	return no(UnassertedFile, "the file is damaged or was changed: it has the %d bytes of %s, but another digest", size, wanted.describe()).next(again)
}

// expectedRevision finds a standing assertion for what the file should be, and how its headers start.
func (f *fileInquiry) expectedRevision() (doc *schema.Doc, prefix string) {
	var found []*schema.Doc
	switch q, id := f.q, f.expectedSnap.ID; {
	case id == "":
	case q.Component != "" && q.ComponentRevision != 0:
		prefix = "resource-"
		found = f.Find("snap-resource-revision", map[string]string{"snap-id": id, "resource-name": q.Component, "resource-revision": fmt.Sprint(q.ComponentRevision)})
	case q.Component == "" && q.Kind != ComponentFile && q.Revision != 0:
		prefix = "snap-"
		found = f.Find("snap-revision", map[string]string{"snap-id": id, "snap-revision": fmt.Sprint(q.Revision)})
	}
	for _, doc := range prefer(found, func(d *schema.Doc) bool { return d.Text("provenance") == f.q.Provenance }) {
		if f.cite(doc).Stands() {
			return doc, prefix
		}
	}
	return nil, ""
}

var (
	// The store's files are NAME_REVISION.snap and NAME+COMPONENT_REVISION.comp, perhaps still with a downloader's suffix.
	storeFileName = regexp.MustCompile(`^([a-z0-9-]+)(?:_([1-9][0-9]{0,8})\.snap|\+([a-z0-9-]+)_([1-9][0-9]{0,8})\.comp)(?:\.[a-z]+)?$`)
	// snap pack and snapcraft write NAME_VERSION_ARCHITECTURE.snap, and snapd keeps such a snap as NAME_x1.snap.
	builtFileName = regexp.MustCompile(`^[a-z0-9-]+_(?:x[0-9]+|[^_]+_[a-z][a-z0-9]*)\.snap$`)
)

// ExplainByName improves the answer for an unasserted file from what its name suggests.
// A name proves nothing, so the answer stays the same no.
func ExplainByName(a *FileAnswer, name string, q FileQuestion, ask func(FileQuestion) (*FileAnswer, error)) *FileAnswer {
	if a.Reason != UnassertedFile || a.ExpectedSize != 0 {
		return a
	}
	if builtFileName.MatchString(name) {
		a.Hint = "by its name, this snap was built locally; " + NeverAsserted
	}
	parts := storeFileName.FindStringSubmatch(name)
	if parts == nil {
		return a
	}
	named := FileQuestion{Digest: q.Digest, Size: q.Size, Provenance: q.Provenance, Snap: parts[1], Component: parts[3]}
	named.Revision, _ = strconv.ParseInt(parts[2], 10, 64)
	named.ComponentRevision, _ = strconv.ParseInt(parts[4], 10, 64)
	if q.Snap != "" && q.Snap != named.Snap || q.Revision != 0 && named.Revision != 0 && q.Revision != named.Revision {
		return a
	}
	better, err := ask(named)
	if err != nil || better.Reason != UnassertedFile || better.ExpectedSize == 0 {
		return a
	}
	better.Notes = append(better.Notes, "which revision it should be was taken from the file's name")
	return better
}
