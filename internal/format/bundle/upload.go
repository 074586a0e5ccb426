package bundle

import (
	"bytes"
	"errors"
	"io"
	"os"
	"runtime/debug"
	"slices"

	"golang.org/x/sys/unix"

	"github.com/assertd/assertd/internal/format/assertion"
	"github.com/assertd/assertd/internal/format/mend"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
)

// Upload is a bundle on its way to the daemon. Its inputs are read and refused as ReadFile would,
// but nothing decoded is kept, and a large file that needs no repair is never in memory.
// The zero Upload is empty. After an error, an Upload is only good for Close.
type Upload struct {
	// Notes says what was repaired or skipped.
	Notes []Note

	places []Place
	types  []*schema.Type
	parts  []io.Reader
	size   int64
	files  []*os.File
}

// AddFile adds an input, which must hold at least one assertion. The caller may close r afterwards.
func (u *Upload) AddFile(name string, r io.Reader) error {
	if f, isFile := r.(*os.File); isFile && u.addFromDisk(name, f) {
		return nil
	}
	data, err := slurpText(name, r)
	if err != nil {
		return err
	}
	return u.AddBytes(name, data)
}

// AddBytes is AddFile for an input that is in memory already. data must not change afterwards.
func (u *Upload) AddBytes(name string, data []byte) error {
	if len(data) == 0 {
		return emptyFile.refusal(name)
	}
	before := len(u.places)
	intact, err := readStream(name, data, u.note)
	if intact {
		text := bytes.TrimSuffix(bytes.TrimSuffix(data, []byte{'\n'}), []byte{'\n'})
		u.append(bytes.NewReader(text), int64(len(text)))
		return nil
	}
	u.places = u.places[:before]
	if err := makeRoom(name, int64(len(data)), int64(len(data))); err != nil {
		return err
	}
	found, err := readRepaired(name, data, err, func(doc *schema.Doc, at Place) {
		u.note(doc, at)
		text := bytes.TrimSuffix(doc.Bytes(), []byte{'\n'})
		u.append(bytes.NewReader(text), int64(len(text)))
	})
	if err != nil {
		return err
	}
	u.Notes = append(u.Notes, notes(name, found)...)
	return nil
}

func (u *Upload) note(doc *schema.Doc, at Place) {
	if u.places = append(u.places, at); !slices.Contains(u.types, doc.Type) {
		u.types = append(u.types, doc.Type)
	}
}

// append adds assertions, of which the last lacks its final line feed.
func (u *Upload) append(text io.Reader, size int64) {
	if len(u.parts) > 0 {
		u.parts, u.size = append(u.parts, bytes.NewReader([]byte("\n\n"))), u.size+2
	}
	u.parts, u.size = append(u.parts, text), u.size+size
}

// addFromDisk adds a large file if it is intact. Should it change before it is sent, the daemon judges what it gets.
func (u *Upload) addFromDisk(name string, f *os.File) bool {
	size := sizeOf(f)
	if at, _ := f.Seek(0, io.SeekCurrent); size < large || size > limits.Request || at != 0 {
		return false
	}
	debug.SetGCPercent(garbagePercent)
	before := len(u.places)
	end, intact := skim(io.NewSectionReader(f, 0, size), newDecoder(name, size, u.note))
	if intact {
		if own, err := duplicate(f); err == nil {
			u.files = append(u.files, own)
			u.append(io.NewSectionReader(own, 0, end), end)
			return true
		}
	}
	u.places = u.places[:before]
	return false
}

// skim decodes a stream through a small window. If it is intact, end is where its last signature ends, less the line feed.
func skim(r io.Reader, d *decoder) (end int64, intact bool) {
	const largest = limits.Headers + limits.Body + limits.Signature
	var (
		window = make([]byte, 0, 256<<10)
		start  int64 // of the window
		line   = 1
	)
	for {
		n, err := io.ReadFull(r, window[len(window):cap(window)])
		ended := errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF)
		if window = window[:len(window)+n]; err != nil && !ended {
			return 0, false
		}
		stream, used, first := assertion.NewReader(window), 0, line
		for stream.Rest() > 0 {
			a, err := stream.Next()
			if err != nil || stream.Rest() == 0 && !ended { // the window may have cut it
				break
			}
			if !mend.Intact(a) || d.one(a, line) != nil {
				return 0, false
			}
			end = start + int64(used+len(a.Bytes())-1)
			used, line = len(window)-stream.Rest(), first+stream.Line()-1
		}
		if ended || used == 0 && len(window) > largest {
			return end, ended && used == len(window)
		}
		if start, window = start+int64(used), append(window[:0], window[used:]...); used == 0 {
			window = slices.Grow(window, len(window))
		}
	}
}

// Has reports whether the upload holds an assertion of this type.
func (u *Upload) Has(typeName string) bool {
	return slices.ContainsFunc(u.types, func(t *schema.Type) bool { return t.Name == typeName })
}

// Stream returns the assertions as one stream, which can be read once, and its size.
func (u *Upload) Stream() (io.Reader, int64) {
	if len(u.parts) == 0 {
		return bytes.NewReader(nil), 0
	}
	return io.MultiReader(append(u.parts, bytes.NewReader([]byte{'\n'}))...), u.size + 1
}

// Locate gives a refusal of this upload the file and line of each member that it names.
func (u *Upload) Locate(err error) error { return locate(u.places, err) }

// Close lets go of the files that were to be sent from disk.
func (u *Upload) Close() {
	for _, f := range u.files {
		_ = f.Close() // it was only read
	}
}

func duplicate(f *os.File) (*os.File, error) {
	fd, err := unix.FcntlInt(f.Fd(), unix.F_DUPFD_CLOEXEC, 0)
	if err != nil {
		return nil, err
	}
	return os.NewFile(uintptr(fd), f.Name()), nil
}
