package boltfile

import (
	"bytes"
	"encoding/binary"
	"fmt"
	"maps"
	"math/rand/v2"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	bolt "go.etcd.io/bbolt"

	"github.com/assertd/assertd/internal/fault"
	"github.com/assertd/assertd/internal/format/schema"
	"github.com/assertd/assertd/internal/limits"
	"github.com/assertd/assertd/internal/testkit/testca"
	"github.com/assertd/assertd/internal/wire"
)

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func noError(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func account(name string, headers ...string) Record {
	return Record{Doc: testca.Root().NewAccount(name, headers...), Stored: time.Unix(1e9, 0).UTC()}
}

// history leaves a file with branch pages, a replaced and a forgotten record, and earlier copies in free pages.
func history(t *testing.T) *File {
	s := open(t, t.TempDir())
	update(t, s, func(tx *Tx) {
		for i := range 9 {
			tx.Put([]Record{account(fmt.Sprint("a", i))})
		}
		tx.Put([]Record{{Doc: testca.Root().Declaration("tool", "a1")}})
		Set(tx, "users", "pending")
	})
	update(t, s, func(tx *Tx) { tx.Forget(account("a0").Doc) })
	update(t, s, func(tx *Tx) {
		tx.Put([]Record{account("a8", "revision: 2")})
		Set(tx, "users", "finished")
	})
	return s
}

func place(t *testing.T, data []byte) (dir string) {
	t.Helper()
	dir = t.TempDir()
	noError(t, os.WriteFile(filepath.Join(dir, FileName), data, 0o600))
	return dir
}

// answers asks for everything, by every way that there is to it.
func answers(tx *Tx) (all []string) {
	for _, typeName := range []string{"account", "snap-declaration"} {
		t := must(schema.Lookup(typeName))
		for _, doc := range tx.Find(t, nil) {
			got, stored := tx.Get(doc.Ref)
			id, _ := tx.ID(doc.Ref)
			all = append(all, fmt.Sprint(string(doc.Bytes()), got != nil, stored, id))
			for _, header := range t.Searched {
				all = append(all, fmt.Sprint(len(tx.Find(t, map[string]string{header: doc.Text(header)}))))
			}
		}
	}
	for _, name := range []string{"users", markName(schema.AccountRef("a0")), markName(schema.AccountRef("a8"))} {
		value, _ := Setting[any](tx, name)
		all = append(all, fmt.Sprint(value))
	}
	return append(all, fmt.Sprint(tx.Counts()))
}

func answersOf(t *testing.T, s *File) (all []string) {
	t.Helper()
	noError(t, s.View(func(tx *Tx) error { all = answers(tx); return nil }))
	return all
}

func recoveries(t *testing.T, s *File) (all []wire.SelfRecovery) {
	t.Helper()
	noError(t, s.View(func(tx *Tx) error { all = tx.Recoveries(); return nil }))
	return all
}

// salvaged returns the text of each record and setting that remains.
func salvaged(t *testing.T, path string) (*Salvaged, map[string]string) {
	t.Helper()
	r := must(Salvage(t.Context(), path))
	defer r.Close()
	texts := map[string]string{}
	noError(t, r.Each(t.Context(), func(r Record) { texts[fmt.Sprint("record ", r.Doc.Ref)] = fmt.Sprint(string(r.Doc.Bytes()), r.Stored) }))
	for name, c := range r.settings {
		texts[name] = string(r.file.read(c.extent)[labelSize:])
	}
	return r, texts
}

// asFormat1 returns the file as a release that kept no digest would have left it.
func asFormat1(t *testing.T, data []byte) []byte {
	path := filepath.Join(place(t, data), FileName)
	db := must(openBolt(path, false))
	noError(t, db.Update(func(btx *bolt.Tx) error {
		tx := &Tx{bolt: btx}
		Set(tx, formatSetting, 1)
		tx.flushSettings()
		return tx.bucket(settingsBucket).Delete([]byte(digestSetting))
	}))
	noError(t, db.Close())
	data = must(os.ReadFile(path))
	for _, found := range regexp.MustCompile(`digest\x00|format\x002`).FindAllIndex(data, -1) {
		clear(data[found[0]-labelSize : found[1]])
	}
	return data
}

func eachFormat(t *testing.T, data []byte, test func(t *testing.T, data []byte)) {
	t.Run("format 1", func(t *testing.T) { t.Parallel(); test(t, asFormat1(t, data)) })
	t.Run("format 2", func(t *testing.T) { t.Parallel(); test(t, slices.Clone(data)) })
}

func inUse(t *testing.T, s *File) (data []byte) {
	t.Helper()
	noError(t, s.View(func(tx *Tx) error { data = contents(t, s)[:tx.Size()]; return nil }))
	return data
}

// One bit is flipped in every byte, apart from the middle of long texts and of empty space.
func TestNoFlippedBitGoesUnnoticed(t *testing.T) {
	s := history(t)
	want := answersOf(t, s)
	eachFormat(t, inUse(t, s), func(t *testing.T, data []byte) {
		path := filepath.Join(place(t, data), FileName)
		_, whole := salvaged(t, path)
		dull := make([]bool, len(data))
		for _, run := range regexp.MustCompile(`[\n -~]{64,}|\x00{40,}`).FindAllIndex(data, -1) {
			for at := run[0] + 16; at < run[1]-16; at++ {
				dull[at] = true
			}
		}
		f := must(os.OpenFile(path, os.O_WRONLY, 0))
		defer f.Close()
		random, flips, noticed, mendable := rand.New(rand.NewPCG(5, 6)), 0, 0, 0
		for at := range data {
			if dull[at] {
				continue
			}
			flips++
			bit := byte(1) << random.IntN(8)
			must(f.WriteAt([]byte{data[at] ^ bit}, int64(at)))
			where := fmt.Sprintf("bit %#x of byte %d in page %d", bit, at%pageSize, at/pageSize)
			if found, err := examine(t.Context(), path); err == nil && found.withheld == nil {
				db := must(openBolt(path, true))
				var got []string
				if _, err := run(db, false, func(tx *Tx) error { got = answers(tx); return nil }); err != nil || !slices.Equal(got, want) {
					t.Fatalf("%s passed the check, and changed an answer: %v", where, err)
				}
				noError(t, db.Close())
			} else if noticed++; err != nil && !fault.Is(err, Damaged) {
				t.Fatalf("%s: %v", where, err)
			} else if checkRemains(t, where, path, whole) {
				mendable++
			}
			must(f.WriteAt(data[at:at+1], int64(at)))
		}
		t.Logf("%d flips, %d noticed, %d of those mendable", flips, noticed, mendable)
		if noticed < 500 || mendable < noticed/3 {
			t.Error("too few were noticed or mendable")
		}
	})
}

// checkRemains demands that one flip costs one thing at most, that a loss is reported, and that no earlier record comes back.
func checkRemains(t *testing.T, where, path string, whole map[string]string) bool {
	t.Helper()
	r, got := salvaged(t, path)
	differences := 0
	for name, text := range whole {
		if got[name] != text && name != digestSetting {
			differences++
		}
	}
	for name, text := range got {
		if strings.HasPrefix(name, "record") && whole[name] != text {
			t.Fatalf("%s brought back %s", where, text)
		}
	}
	if differences > 1 || differences > 0 && (r.Whole || len(r.Lost) == 0) || r.Whole && len(r.Lost) > 0 {
		t.Fatalf("%s: %d things differ; whole: %v; lost: %v", where, differences, r.Whole, r.Lost)
	}
	return r.Whole
}

// These leave every entry that is found intact, and lie in wait for a later write or hide what no digest covers.
func TestQuietFlawsAreFound(t *testing.T) {
	s, order := history(t), binary.NativeEndian
	update(t, s, func(tx *Tx) { Set(tx, "long", strings.Repeat("x", pageSize/2)) }) // gives the settings a page of their own
	sound := asFormat1(t, contents(t, s))
	f := must(openFile(filepath.Join(place(t, sound), FileName), os.O_RDONLY))
	defer f.Close()
	h, free, err := f.inspect()
	noError(t, err)
	var settingsHead int64
	f.walk(t.Context(), h, free, func(e entry) {
		if e.top == settingsBucket {
			settingsHead = e.at - e.at%pageSize
		}
	})
	for name, spoil := range map[string]func(data []byte){
		"the last setting is not counted": func(data []byte) { data[settingsHead+pageCountAt]-- },
		"a page in use is listed as free": func(data []byte) {
			list := data[h.freelist*pageSize:]
			order.PutUint16(list[pageCountAt:], 1)
			order.PutUint64(list[pageHeaderSize:], h.root)
		},
		"the next id is one in use": func(data []byte) {
			for _, found := range regexp.MustCompile(`(?s)account.\x00{7}\x09\x00{7}`).FindAllIndex(data, -1) {
				data[found[1]-8] = 1
			}
		},
	} {
		data := slices.Clone(sound)
		spoil(data)
		if _, err := examine(t.Context(), filepath.Join(place(t, data), FileName)); !fault.Is(err, Damaged) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAnyOnePageMayBeLost(t *testing.T) {
	s := history(t)
	want, data := answersOf(t, s), inUse(t, s)
	mended := 0
	for page := range len(data) / pageSize {
		broken := slices.Clone(data)
		clear(broken[page*pageSize:][:pageSize])
		s := open(t, place(t, broken))
		var got []string
		if err := s.View(func(tx *Tx) error { got = answers(tx); return nil }); err != nil {
			if r, _ := salvaged(t, s.Path()); !fault.Is(err, Damaged) || page < firstDataPage || len(r.Lost) == 0 || !bytes.Equal(contents(t, s), broken) {
				t.Errorf("page %d: %v; lost: %v", page, err, r.Lost)
			}
			continue
		}
		if !slices.Equal(got, want) || s.Health() != nil {
			t.Errorf("page %d changed an answer; health: %v", page, s.Health())
		}
		for _, r := range recoveries(t, s) {
			mended++
			if !bytes.Equal(must(os.ReadFile(r.OldFile)), broken) || <-s.Recovered() != r || r.Damage == "" {
				t.Errorf("page %d: the old file is not kept, or nobody is told: %+v", page, r)
			}
		}
	}
	if mended < 4 { // two headers, the free list and a branch, at least
		t.Errorf("only %d were mended", mended)
	}
}

// However much is destroyed, the daemon has the same answers or none, and a recovery that differs says so.
func TestDamageInSeveralPlaces(t *testing.T) {
	s := history(t)
	want := answersOf(t, s)
	_, whole := salvaged(t, s.Path())
	sound := cutOff(t, s, func(tx *Tx) { tx.Put([]Record{account("a8", "revision: 9")}) })[:len(inUse(t, s))]
	random := rand.New(rand.NewPCG(11, 12))
	for round := range 60 {
		data := slices.Clone(sound)
		for range 1 + random.IntN(4) {
			// With its header pages intact, the file always shows what was committed.
			at := (firstDataPage+random.IntN(len(data)/pageSize-firstDataPage))*pageSize + random.IntN(1<<random.IntN(13))
			for i := range min(1<<random.IntN(14), len(data)-at) {
				data[at+i] = byte(random.IntN(1 + round%2*255))
			}
		}
		dir := place(t, data)
		path := filepath.Join(dir, FileName)
		r, got := salvaged(t, path)
		if same := maps.Equal(got, whole); !same && (r.Whole || len(r.Lost) == 0) || strings.Contains(fmt.Sprint(got), "revision: 9") {
			t.Fatalf("round %d: whole %v, lost %v", round, r.Whole, r.Lost)
		}
		s := open(t, dir)
		var answered []string
		if err := s.View(func(tx *Tx) error { answered = answers(tx); return nil }); err == nil && !slices.Equal(answered, want) || err != nil && (r.Whole || !fault.Is(err, Damaged)) {
			t.Fatalf("round %d: other answers, or %v", round, err)
		}
		noError(t, s.Close())
		r = must(Salvage(t.Context(), path))
		noError(t, r.Rebuild(t.Context(), path+".kept", func(*Tx) error { return nil }))
		r.Close()
	}
}

// cutOff returns the file as a power cut leaves it between the pages of a transaction and its header.
func cutOff(t *testing.T, s *File, change func(*Tx)) []byte {
	before := contents(t, s)
	update(t, s, change)
	after := contents(t, s)
	copy(after, before[:firstDataPage*pageSize])
	return after
}

func neverAcknowledged(tx *Tx) {
	records := []Record{account("a8", "revision: 9"), account("ghost", "revision: 9")}
	for i := range 40 { // so that the next transaction does not cover it all
		records = append(records, account(fmt.Sprint("filler", i)))
	}
	tx.Put(records)
	Set(tx, "users", "never")
}

// erase clears each page that holds text.
func erase(data []byte, text string) []byte {
	for {
		at := bytes.Index(data, []byte(text))
		if at < 0 {
			return data
		}
		clear(data[at-at%pageSize:][:pageSize])
	}
}

func wantNothingUncommitted(t *testing.T, data []byte) {
	t.Helper()
	r, got := salvaged(t, filepath.Join(place(t, data), FileName))
	for _, text := range append(slices.Collect(maps.Values(got)), fmt.Sprint(r.Lost)) {
		if regexp.MustCompile(`revision\W+9|filler|never"`).MatchString(text) {
			t.Fatalf("believed: %s", text)
		}
	}
}

func TestUncommittedPagesAreNeverBelieved(t *testing.T) {
	s := history(t)
	_, want := salvaged(t, s.Path())
	data := cutOff(t, s, neverAcknowledged)
	if r, got := salvaged(t, filepath.Join(place(t, data), FileName)); !r.Whole || !maps.Equal(got, want) {
		t.Errorf("a sound file: whole %v, lost %v", r.Whole, r.Lost)
	}
	everyPageLost := func(t *testing.T, data []byte) {
		for at := firstDataPage * pageSize; at < min(len(data), 32*pageSize); at += pageSize {
			broken := slices.Clone(data)
			clear(broken[at:][:pageSize])
			wantNothingUncommitted(t, broken)
		}
	}
	everyPageLost(t, data)

	// The next transaction gets the same id.
	s = open(t, place(t, data))
	update(t, s, func(tx *Tx) { Set(tx, "other", 1) })
	everyPageLost(t, contents(t, s))

	// A release that did not sweep has reused the id; then this one migrates the file.
	old := asFormat1(t, data)
	if !bytes.Contains(old, []byte("filler")) {
		t.Fatal("the test needs the uncommitted pages")
	}
	everyPageLost(t, old)
	everyPageLost(t, contents(t, open(t, place(t, old))))
}

func TestALostHeaderUndoesNothing(t *testing.T) {
	s := history(t)
	_, want := salvaged(t, s.Path())
	data := contents(t, s)
	for name, pages := range map[string][]int{"first": {0}, "second": {1}, "both": {0, 1}} {
		broken := slices.Clone(data)
		for _, page := range pages {
			clear(broken[page*pageSize:][:pageSize])
		}
		// With neither header, nothing shows that there was no later transaction.
		if r, got := salvaged(t, filepath.Join(place(t, broken), FileName)); r.Whole != (len(pages) == 1) || !maps.Equal(got, want) || len(r.Lost) > 0 {
			t.Errorf("%s: whole %v, lost %v", name, r.Whole, r.Lost)
		}
	}

	// A transaction of which only a part reached the disk is left out, and named.
	partial := erase(cutOff(t, s, neverAcknowledged), "filler11")
	clear(partial[:firstDataPage*pageSize])
	if r, got := salvaged(t, filepath.Join(place(t, partial), FileName)); r.Whole || !maps.Equal(got, want) || !strings.Contains(fmt.Sprint(r.Lost), "ghost") {
		t.Errorf("half a transaction: whole %v, lost %v", r.Whole, r.Lost)
	}
}

func TestDamageThatRunsOnFromAHeaderProvesNothing(t *testing.T) {
	s := history(t)
	before := contents(t, s)
	update(t, s, func(tx *Tx) { Set(tx, "users", "later") })
	data := contents(t, s)
	for at := 0; at < len(data); at += pageSize {
		if !bytes.Equal(data[at:][:pageSize], before[at:][:pageSize]) {
			clear(data[at:][:pageSize])
		}
	}
	clear(data[firstDataPage*pageSize:][:8])
	if r, _ := salvaged(t, filepath.Join(place(t, data), FileName)); r.Whole {
		t.Error("the state before the last transaction counts as whole")
	}
}

func TestTheLastCopyCountsWhateverItsRevision(t *testing.T) {
	s := history(t)
	lower := account("a8", "revision: 1")
	update(t, s, func(tx *Tx) { tx.Put([]Record{lower}) })
	lower.Stored = lower.Stored.Add(-time.Hour)
	update(t, s, func(tx *Tx) { tx.Put([]Record{lower}) })
	want, data := answersOf(t, s), contents(t, s)
	noError(t, s.View(func(tx *Tx) error { clear(data[tx.bolt.Cursor().Bucket().Root()*pageSize:][:8]); return nil }))
	if mended := open(t, place(t, data)); !slices.Equal(answersOf(t, mended), want) || len(recoveries(t, mended)) != 1 {
		t.Error("the answers differ")
	}
}

// hideUsers flips a bit in the key of a setting, and in its name, so that it can be neither found nor mended.
func hideUsers(data []byte) []byte { return bytes.ReplaceAll(data, []byte("users"), []byte("usert")) }

func large(t *testing.T) []byte {
	s := history(t)
	update(t, s, func(tx *Tx) { Set(tx, "ballast", strings.Repeat("x", limits.CheckedAtOnce)) })
	return contents(t, s)
}

func TestALargeFileIsCheckedBeforeItIsReliedOn(t *testing.T) {
	data := hideUsers(large(t))
	for name, use := range map[string]func(*File) error{
		"checked": func(s *File) error { return s.Checked(t.Context()) },
		"write":   func(s *File) error { return s.Update(func(tx *Tx) error { Set(tx, "users", "second"); return nil }) },
		"status":  func(s *File) error { s.FirstCheck(t.Context()); return s.Health() },
		"unasked": func(s *File) error {
			for deadline := time.Now().Add(time.Minute); s.Health() == nil && time.Now().Before(deadline); {
				time.Sleep(time.Millisecond)
			}
			return s.Health()
		},
	} {
		s := open(t, place(t, data))
		if err := use(s); !fault.Is(err, Damaged) || !fault.Is(s.View(func(*Tx) error { return nil }), Damaged) || !bytes.Equal(contents(t, s), data) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestALargeFileIsMendedWhileInUse(t *testing.T) {
	data := large(t)
	want, key := answersOf(t, open(t, place(t, data))), primaryKey(schema.AccountRef("a3"))
	s := open(t, place(t, bytes.ReplaceAll(data, key, append([]byte{key[0] ^ 1}, key[1:]...))))
	var readers sync.WaitGroup
	readers.Go(func() {
		for s.checkedAt.Load() == nil && s.life.Err() == nil {
			if err := s.View(func(tx *Tx) error { answers(tx); return nil }); err != nil && !fault.Is(err, Damaged) {
				t.Error(err)
			}
		}
	})
	noError(t, s.Checked(t.Context()))
	readers.Wait()
	if !slices.Equal(answersOf(t, s), want) || len(recoveries(t, s)) != 1 || s.Health() != nil {
		t.Errorf("not mended: %v", s.Health())
	}
}

func TestDamageSinceOpeningIsFound(t *testing.T) {
	s := history(t)
	f := must(os.OpenFile(s.Path(), os.O_WRONLY, 0))
	defer f.Close()
	must(f.WriteAt(hideUsers(contents(t, s)), 0))
	if err := s.View(func(tx *Tx) error { return tx.Copy(&bytes.Buffer{}) }); !fault.Is(err, Damaged) {
		t.Errorf("backup: %v", err)
	}
	if err := s.Checked(t.Context()); !fault.Is(err, Damaged) {
		t.Errorf("checked: %v", err)
	}
}

func TestOnlyTheLastOldFilesAreKept(t *testing.T) {
	s := history(t)
	dir := filepath.Dir(s.Path())
	for range limits.OldFiles + 2 {
		noError(t, s.Close())
		data := contents(t, s)
		data[pageHeaderSize] ^= 1
		noError(t, os.WriteFile(s.Path(), data, 0o600))
		s = open(t, dir)
	}
	kept := recoveries(t, s)
	if files := must(os.ReadDir(dir)); len(kept) != limits.OldFiles || len(files) != limits.OldFiles+1 {
		t.Errorf("%d files for %+v", len(files), kept)
	}
}

// The check demands more of the tree than bbolt documents, so hold it against what bbolt really writes.
func TestNoHistoryLooksLikeDamage(t *testing.T) {
	s, random, template := open(t, t.TempDir()), rand.New(rand.NewPCG(7, 8)), account("NAME").Doc.Bytes()
	unsigned := func(n int) *schema.Doc {
		text := bytes.ReplaceAll(template, []byte("NAME"), fmt.Append(nil, "n", n))
		return must(schema.LoadBytes(bytes.Replace(text, []byte("display-name: "), fmt.Appendf(nil, "display-name: %s", strings.Repeat("x", n%7*n%9*200)), 1)))
	}
	for round := range 40 {
		update(t, s, func(tx *Tx) {
			var records []Record
			for n, end := random.IntN(600), random.IntN(1200); n < end; n += 1 + random.IntN(round%3+1) {
				if round%2 == 0 {
					records = append(records, Record{Doc: unsigned(n)})
				} else {
					tx.Forget(unsigned(n))
				}
			}
			tx.Put(records)
		})
		if found, err := examine(t.Context(), s.Path()); err != nil || found.withheld != nil {
			t.Fatalf("round %d: %v", round, err)
		}
	}
}

// A crash can leave any of the migration's pages written, but its header only after all of them.
func TestAMigrationMayStopAnywhere(t *testing.T) {
	s := history(t)
	want, before := answersOf(t, s), asFormat1(t, contents(t, s))
	after := contents(t, open(t, place(t, before)))
	random := rand.New(rand.NewPCG(9, 10))
	for round := range 20 {
		data := slices.Clone(before)
		for at := firstDataPage * pageSize; at < len(data); at += 512 {
			if random.IntN(19) < round {
				copy(data[at:at+512], after[at:])
			}
		}
		s := open(t, place(t, data))
		if !slices.Equal(answersOf(t, s), want) || len(recoveries(t, s)) > 0 || must(examine(t.Context(), s.Path())).format != Format {
			t.Fatalf("round %d: not migrated whole", round)
		}
	}
}

func TestDamageIsNotGivenADigest(t *testing.T) {
	data := hideUsers(asFormat1(t, contents(t, history(t))))
	if s := open(t, place(t, data)); !fault.Is(s.Checked(t.Context()), Damaged) || !bytes.Equal(contents(t, s), data) {
		t.Errorf("health: %v", s.Health())
	}
}
