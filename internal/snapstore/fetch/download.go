package fetch

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/device/snapfile"
	"github.com/assertd/assertd/internal/durable"
	"github.com/assertd/assertd/internal/fault"
)

// The ways in which a download fails, apart from the store.
const (
	// WrongDigest means that the whole file came, and is not the one that was vouched for.
	WrongDigest fault.Kind = "digest-mismatch"
	CannotSave  fault.Kind = "cannot-write"
)

// Download is one file on its way.
type Download struct {
	File
	// Path is where it ends up. Until then it is Path + ".partial".
	Path string
	// Progress returns a writer that is shown the bytes as they arrive, after done earlier ones.
	Progress func(done int64) io.WriteCloser
	// Accept has the last word on a file of the right digest, before it gets its name.
	Accept func(*os.File) error
}

// Download fetches a file, unless it is there already. What has arrived survives
// a failure and is resumed from; Path is given only to a file that has passed.
func (c *Client) Download(ctx context.Context, d Download) error {
	if present, err := os.OpenFile(d.Path, os.O_RDONLY|unix.O_NONBLOCK, 0); err == nil {
		defer present.Close()
		if same, _ := d.matches(present); same { // one that cannot be read is replaced
			return d.Accept(present)
		}
	}
	t := &transfer{Client: c, Download: d, request: request{subject: d.Name, url: d.url, header: http.Header{}}}
	var err error
	if t.partial, err = openPartial(d.Path + ".partial"); err != nil {
		return t.fail(diskFailure(err))
	}
	defer t.partial.Close() // it is synced before it counts
	err = t.complete(ctx)
	if err == nil {
		err = d.Accept(t.partial)
	}
	if err != nil {
		// Only a verdict on the file removes it. A failure of the store, the disk or a tool does not.
		if t.have == 0 || fault.From(err).Class != fault.Failed {
			_ = os.Remove(t.partial.Name()) // if it stays, it is checked again like any other
		}
		return err
	}
	if err = t.partial.Sync(); err == nil {
		err = os.Rename(t.partial.Name(), d.Path)
	}
	if err == nil {
		err = durable.SyncDir(filepath.Dir(d.Path))
	}
	if err != nil {
		return t.fail(diskFailure(err))
	}
	return nil
}

func (d Download) matches(f *os.File) (bool, error) {
	info, err := f.Stat()
	if err != nil || !info.Mode().IsRegular() || info.Size() != d.Size {
		return false, err
	}
	digest, _, err := snapfile.Digest(io.NewSectionReader(f, 0, d.Size))
	return digest == d.Digest, err
}

// openPartial takes only a file that nobody else can be holding or have linked: the folder may be a shared one.
func openPartial(path string) (*os.File, error) {
	f, err := os.OpenFile(path, os.O_RDWR|os.O_CREATE|os.O_EXCL, 0o644)
	fresh := err == nil // on FAT or NFS, even our own file may show another owner
	if errors.Is(err, fs.ErrExist) {
		f, err = os.OpenFile(path, os.O_RDWR|unix.O_NOFOLLOW|unix.O_NONBLOCK, 0)
	}
	if err != nil {
		return nil, err
	}
	var opened, named unix.Stat_t
	switch {
	case errors.Is(unix.Flock(int(f.Fd()), unix.LOCK_EX|unix.LOCK_NB), unix.EWOULDBLOCK),
		unix.Fstat(int(f.Fd()), &opened) != nil, unix.Lstat(path, &named) != nil, opened.Ino != named.Ino:
		err = fmt.Errorf("another download is using %s", path)
	case !fresh && (opened.Mode&unix.S_IFMT != unix.S_IFREG || opened.Nlink != 1 || int(opened.Uid) != os.Geteuid()):
		err = fmt.Errorf("%s is not a plain file of yours; remove it", path)
	default:
		return f, nil
	}
	_ = f.Close() // nothing was written
	return nil, err
}

const checkRoom = "check that there is room, and permission, where it goes"

func diskFailure(err error) *failure {
	return &failure{kind: CannotSave, cause: err.Error(), hint: checkRoom}
}

type transfer struct {
	*Client
	Download
	request
	partial *os.File
	// have is how much of the file is there; most, the furthest that any attempt has got.
	have, most int64
	// pieced means that the file did not come in one answer.
	pieced bool
}

// complete brings the partial file to the right digest. Pieces that do not fit are given up, once, for a new start.
func (t *transfer) complete(ctx context.Context) (err error) {
	if t.have, err = t.partial.Seek(0, io.SeekEnd); err != nil {
		return t.fail(diskFailure(err))
	}
	for last := false; ; last = true {
		t.pieced = t.have > 0
		if t.have < t.Size {
			if err := t.retry(ctx, t.request, func() *failure { return t.attempt(ctx) }); err != nil {
				return err
			}
		}
		switch same, err := t.matches(t.partial); {
		case err != nil:
			return t.fail(diskFailure(err))
		case same:
			return nil
		case last || !t.pieced:
			return fault.Refuse(WrongDigest, "the %s that %s sent does not have the digest that was vouched for, and is discarded", t.Name, origin(t.request.url)).
				With("sha3-384", t.Digest).Next("try again; if it persists, the store's copy or a cache on the way is damaged")
		}
		if f := t.restart(); f != nil {
			return t.fail(f)
		}
		t.most = 0
	}
}

func (t *transfer) restart() *failure {
	t.have, t.pieced = 0, false
	if err := t.partial.Truncate(0); err != nil {
		return diskFailure(err)
	}
	return nil
}

func (t *transfer) attempt(ctx context.Context) *failure {
	t.header.Del("Range")
	if t.have > 0 {
		t.header.Set("Range", fmt.Sprintf("bytes=%d-", t.have))
	}
	response, f := t.send(ctx, t.request)
	if f != nil {
		return f
	}
	defer response.Body.Close()
	switch status := response.StatusCode; {
	case status == http.StatusOK: // the server ignores Range, if there was one
		f = t.restart()
	case status == http.StatusPartialContent && strings.HasPrefix(response.Header.Get("Content-Range"), fmt.Sprintf("bytes %d-", t.have)):
		t.pieced = true
	case t.have > 0 && (status == http.StatusPartialContent || status == http.StatusRequestedRangeNotSatisfiable):
		if f = t.restart(); f == nil {
			f = &failure{kind: Unavailable, cause: "it cannot resume, so the download starts again", hint: tryLater}
		}
	default:
		f = refusal(response)
	}
	if f != nil {
		return f
	}
	return t.receive(response.Body)
}

func (t *transfer) receive(body io.Reader) *failure {
	bar := t.Progress(t.have)
	defer bar.Close()
	n, err := io.Copy(io.MultiWriter(io.NewOffsetWriter(t.partial, t.have), bar), io.LimitReader(body, t.Size-t.have))
	t.have += n
	if _, disk := errors.AsType[*fs.PathError](err); disk {
		return diskFailure(err)
	}
	if t.have < t.Size {
		if err == nil {
			err = io.ErrUnexpectedEOF
		}
		f := broken(err)
		f.hint, f.gained, t.most = "run it again: it resumes where it stopped", t.have > t.most, max(t.have, t.most)
		return f
	}
	if extra, _ := io.CopyN(io.Discard, body, 1); extra > 0 {
		t.have = 0 // not worth keeping
		return badAnswer("it is longer than the %d bytes that were vouched for", t.Size)
	}
	return nil
}
