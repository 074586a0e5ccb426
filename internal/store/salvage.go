package store

import (
	"bytes"
	"cmp"
	"encoding/binary"
	"encoding/json"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/schema"
)

// Remains is what can be read from a database file without trusting its structure.
type Remains struct {
	// Records are the newest intact revisions. They have not been verified again.
	Records []Record
	// Lost is what the file shows to have been there, and is not among them.
	Lost []Loss

	settings map[string]foundSetting
}

// Loss is something that could not be saved.
type Loss struct {
	What   string `json:"what"`
	Reason string `json:"reason"`
}

type foundSetting struct {
	stamp uint64
	text  json.RawMessage
}

type foundRecord struct {
	label
	doc *schema.Doc
}

type salvager struct {
	Remains
	intact    map[schema.Ref]foundRecord
	garbled   []foundRecord // they fail their checksum, but still say what they were
	unsettled map[string]uint64
	named     map[string]int // losses by type
}

// Salvage searches a file for labels, so it finds every intact record however
// damaged the pages around it are. Free pages still hold earlier copies; the stamps and marks sort those out.
func Salvage(path string) (*Remains, error) {
	data, err := readPastErrors(path)
	if err != nil {
		return nil, DiskError(path, err)
	}
	s := &salvager{
		Remains: Remains{settings: map[string]foundSetting{}},
		intact:  map[schema.Ref]foundRecord{}, unsettled: map[string]uint64{}, named: map[string]int{},
	}
	for at := markerAt; at < len(data); at++ {
		n := bytes.Index(data[at:], []byte(markerPrefix))
		if at += n; n < 0 || at-markerAt+labelSize > len(data) {
			break
		}
		s.read(data[at-markerAt:])
	}
	if format := remaining[int](&s.Remains, formatSetting); format > Format {
		return nil, tooNew(path, format)
	}
	maps.DeleteFunc(s.intact, func(_ schema.Ref, r foundRecord) bool { return s.superseded(r) })
	s.accountForLosses()
	for _, r := range slices.SortedFunc(maps.Values(s.intact), func(a, b foundRecord) int {
		return cmp.Or(strings.Compare(a.doc.Ref.Type, b.doc.Ref.Type), cmp.Compare(a.id, b.id))
	}) {
		s.Records = append(s.Records, Record{Doc: r.doc, Stored: r.stored})
	}
	return &s.Remains, nil
}

// readPastErrors leaves zeros for the pages that a failing disk cannot give.
func readPastErrors(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer f.Close()
	info, err := f.Stat()
	if err != nil {
		return nil, err
	}
	data := make([]byte, info.Size())
	for at := 0; at < len(data); at += pageSize {
		_, _ = f.ReadAt(data[at:min(at+pageSize, len(data))], int64(at))
	}
	return data, nil
}

// read takes in the label at the start of data.
func (s *salvager) read(data []byte) {
	size := min(uint64(binary.BigEndian.Uint32(data[lengthAt:])), uint64(len(data)-labelSize), maxPayload)
	cell := data[:labelSize+size]
	claimed := label{stamp: binary.BigEndian.Uint64(cell[stampAt:])}
	switch string(cell[markerAt:labelSize]) {
	case settingMarker:
		l, name, text, ok := openSetting(cell)
		if ok && l.stamp >= s.settings[name].stamp {
			s.settings[name] = foundSetting{l.stamp, text}
		} else if named, _, found := bytes.Cut(cell[labelSize:], []byte{0}); !ok && found {
			s.unsettled[string(named)] = max(s.unsettled[string(named)], claimed.stamp)
		}
	case recordMarker:
		l, ok := unseal(cell[:labelSize], recordMarker, cell[labelSize:])
		doc, err := schema.LoadBytes(cell[labelSize:])
		switch {
		case err != nil: // a label on its own, in a branch page; or a loss that the counts will show
		case !ok:
			s.garbled = append(s.garbled, foundRecord{claimed, doc})
		case l.stamp >= s.intact[doc.Ref].stamp:
			s.intact[doc.Ref] = foundRecord{l, doc}
		}
	}
}

func remaining[T any](r *Remains, name string) (value T) {
	_ = json.Unmarshal(r.settings[name].text, &value) // if it is gone, the zero value will do
	return value
}

// superseded reports whether the record had been replaced or forgotten.
func (s *salvager) superseded(r foundRecord) bool {
	return r.stamp < s.settings[markName(r.doc.Ref)].stamp
}

func (s *salvager) accountForLosses() {
	lost := map[schema.Ref]bool{}
	lose := func(ref schema.Ref, what, reason string) {
		if _, saved := s.intact[ref]; !saved && !lost[ref] {
			lost[ref] = true
			s.named[ref.Type]++
			s.Lost = append(s.Lost, Loss{what, reason})
		}
	}
	for _, name := range slices.Sorted(maps.Keys(s.settings)) {
		if m := remaining[Mark](&s.Remains, name); strings.HasPrefix(name, markPrefix) && !m.Forgotten {
			lose(m.Ref(), m.Ref().String(), fmt.Sprintf("revision %d cannot be found, and older ones stay refused", m.Revision))
		}
	}
	for _, r := range s.garbled {
		if !s.superseded(r) {
			lose(r.doc.Ref, r.doc.Label(), "its record fails its checksum")
		}
	}
	for ref := range s.intact {
		s.named[ref.Type]++
	}
	counts := remaining[map[string]int](&s.Remains, countsSetting)
	for _, typeName := range slices.Sorted(maps.Keys(counts)) {
		if n := counts[typeName] - s.named[typeName]; n > 0 {
			s.Lost = append(s.Lost, Loss{fault.Count(n, typeName+" assertion"), "too damaged to be named"})
		}
	}
	if s.settings[formatSetting].text == nil || counts == nil && len(s.intact) > 0 {
		s.Lost = append(s.Lost, Loss{"the list of contents", "it cannot be found, so more may be lost than is named here"})
	}
	for _, name := range slices.Sorted(maps.Keys(s.unsettled)) {
		if s.unsettled[name] > s.settings[name].stamp {
			s.Lost = append(s.Lost, Loss{"the setting " + fault.Quote(name), "its last value fails its checksum; an earlier one is used if there is one"})
		}
	}
}

// RestoreSettings copies the salvaged settings and marks to a new database. Store the
// records in the same transaction: a mark supersedes those of any earlier one.
func (r *Remains) RestoreSettings(tx *Tx) {
	for _, name := range slices.Sorted(maps.Keys(r.settings)) {
		if name != formatSetting && name != countsSetting {
			Set(tx, name, r.settings[name].text)
		}
	}
}
