package fetch

import (
	"cmp"
	"context"
	"encoding/base64"
	"encoding/hex"
	"encoding/json"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"github.com/assertd/assertd/internal/device/snapfile"
	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/header"
	"github.com/assertd/assertd/internal/format/schema"
)

// NoSuchSnap is the kind of a snap, revision or component that the store does not offer.
const NoSuchSnap fault.Kind = "snap-not-found"

// SnapRequest says which files are wanted. Channel and Revision may be zero.
type SnapRequest struct {
	Name, Channel string
	Revision      int64
	Components    []string
}

// SnapInfo is what the store says of a snap. All of it is well formed, and none of it is proven.
type SnapInfo struct {
	SnapID, Provenance string
	// Files has the snap, then each component wished for.
	Files []File
}

// File is a snap or a component on offer.
type File struct {
	// Name is NAME_REVISION.snap or NAME+COMPONENT_REVISION.comp, made of the request's own words.
	Name string
	// Component is empty for the snap itself.
	Component      string
	Revision, Size int64
	// Digest is written as in assertions.
	Digest string

	url *url.URL
}

// listing is a file as the store's JSON describes it.
type listing struct {
	Name, Type string
	Revision   int64
	Download   struct {
		URL    string
		Size   int64
		Digest string `json:"sha3-384"`
	}
}

type result struct {
	Result string
	SnapID string `json:"snap-id"`
	Error  struct{ Code, Message string }
	Snap   struct {
		listing
		SnapID    string `json:"snap-id"`
		YAML      string `json:"snap-yaml"`
		Resources []listing
	}
}

func (c *Client) snapRequest(name string, query url.Values, elements ...string) request {
	return request{
		subject: "snap " + fault.Quote(name),
		url:     under(c.snaps, query, append([]string{"v2", "snaps"}, elements...)...),
		header:  c.headers("application/json", "Snap-Device-", "Snap-Classic"),
	}
}

func askJSON[T any](ctx context.Context, c *Client, r request) (answer T, err error) {
	body, err := c.ask(ctx, r)
	if fault.Is(err, fault.NotFound) {
		e := fault.From(err)
		e.Kind = NoSuchSnap
		return answer, e.Next("check the name; an assertd mirror has no snaps, and finds assertions by snap-id only")
	}
	if err == nil && json.Unmarshal(body, &answer) != nil {
		err = r.fail(badAnswer("the answer is not the JSON that a store sends"))
	}
	return answer, err
}

// SnapID returns the id that the store gives for a snap's name. Only the snap-declaration can confirm it.
func (c *Client) SnapID(ctx context.Context, name string) (string, error) {
	r := c.snapRequest(name, url.Values{"architecture": {c.config.Architecture}, "fields": {"name"}}, "info", name)
	info, err := askJSON[result](ctx, c, r)
	if err == nil && !header.SnapID.Valid(info.SnapID) {
		err = r.fail(badAnswer("the answer has no snap id"))
	}
	return info.SnapID, err
}

// Offer asks which files meet a request.
func (c *Client) Offer(ctx context.Context, w SnapRequest) (*SnapInfo, error) {
	action := map[string]any{"action": "download", "instance-key": "download-1", "name": w.Name, "epoch": nil}
	if w.Revision > 0 {
		action["revision"] = w.Revision
	} else if w.Channel != "" {
		action["channel"] = w.Channel
	}
	r := c.snapRequest(w.Name, nil, "refresh")
	r.header.Set("Content-Type", "application/json")
	r.body, _ = json.Marshal(map[string]any{ // plain values cannot fail
		"context": []any{}, "actions": []any{action},
		"fields": []string{"name", "snap-id", "revision", "download", "snap-yaml", "resources"},
	})
	answer, err := askJSON[results[result]](ctx, c, r)
	switch {
	case err != nil:
		return nil, err
	case len(answer.Problems) > 0:
		return nil, r.complained(answer.Problems)
	case len(answer.Results) != 1:
		return nil, r.fail(badAnswer("the answer has %s for one question", fault.Count(len(answer.Results), "result")))
	case answer.Results[0].Result == "error":
		return nil, r.declined(answer.Results[0])
	}
	return r.readOffer(w, answer.Results[0])
}

func (r request) declined(res result) *fault.Error {
	cause := fault.Quote(res.Error.Message) + " (" + fault.Quote(res.Error.Code) + ")"
	if !strings.HasSuffix(res.Error.Code, "not-found") {
		return r.fail(&failure{kind: Rejected, cause: cause})
	}
	return fault.Missing(NoSuchSnap, "%s is not found as asked for in the store at %s: %s", r.subject, origin(r.url), cause).
		With("code", res.Error.Code).Next("check the name, the channel or revision, and the architecture (UBUNTU_STORE_ARCH)")
}

func (r request) readOffer(w SnapRequest, res result) (*SnapInfo, error) {
	manifest, err := snapfile.ParseOffered(w.Name, res.Snap.YAML)
	if err != nil {
		return nil, r.fail(badAnswer("the answer has no usable snap-yaml: %s", fault.From(err).Message))
	}
	offer := &SnapInfo{SnapID: cmp.Or(res.Snap.SnapID, res.SnapID), Provenance: manifest.Provenance}
	switch {
	case !header.MixedLabel.Valid(offer.Provenance) || !header.SnapID.Valid(offer.SnapID):
		return nil, r.fail(badAnswer("the answer has no usable snap-id or snap-yaml"))
	case res.Snap.Name != w.Name || w.Revision > 0 && res.Snap.Revision != w.Revision:
		return nil, r.fail(badAnswer("it offers revision %d of %s, which was not asked for", res.Snap.Revision, fault.Quote(res.Snap.Name)))
	}
	for _, component := range append([]string{""}, w.Components...) {
		l := res.Snap.listing
		if component != "" {
			i := slices.IndexFunc(res.Snap.Resources, func(l listing) bool { return l.Name == component && strings.HasPrefix(l.Type, "component/") })
			if i < 0 {
				return nil, fault.Missing(NoSuchSnap, "revision %d of %s has no component %s", l.Revision, r.subject, fault.Quote(component)).
					With("component", component).Next("check the component's name, or try another channel")
			}
			l = res.Snap.Resources[i]
		}
		file, f := r.readFile(w.Name, component, l)
		if f != nil {
			return nil, r.fail(f)
		}
		offer.Files = append(offer.Files, file)
	}
	return offer, nil
}

func (r request) readFile(snap, component string, l listing) (File, *failure) {
	const digestSize = 48
	number := strconv.FormatInt(l.Revision, 10)
	file := File{Name: snap + "_" + number + ".snap", Component: component, Revision: l.Revision, Size: l.Download.Size}
	if component != "" {
		file.Name = snap + "+" + component + "_" + number + ".comp"
	}
	sum, err := hex.DecodeString(l.Download.Digest)
	if err != nil || len(sum) != digestSize || l.Revision < 1 || file.Size < 0 {
		return file, badAnswer("the answer has no usable revision, size or digest for %s", file.Name)
	}
	file.Digest = base64.RawURLEncoding.EncodeToString(sum)
	if file.url, err = url.Parse(l.Download.URL); err != nil || !isWeb(file.url) {
		return file, badAnswer("the answer has no http or https address for %s", file.Name)
	}
	if file.url.User == nil && origin(file.url) == origin(r.url) {
		file.url.User = r.url.User
	}
	return file, nil
}

// Refs lists the assertions that vouch for one of the offer's files.
func (o *SnapInfo) Refs(f File) []schema.Ref {
	if f.Component == "" {
		return []schema.Ref{schema.NewRef("snap-revision", f.Digest, o.Provenance)}
	}
	own, snaps := strconv.FormatInt(f.Revision, 10), strconv.FormatInt(o.Files[0].Revision, 10)
	return []schema.Ref{
		schema.NewRef("snap-resource-revision", o.SnapID, f.Component, f.Digest, o.Provenance),
		schema.NewRef("snap-resource-pair", o.SnapID, f.Component, own, snaps, o.Provenance),
	}
}
