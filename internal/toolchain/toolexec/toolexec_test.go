package toolexec

import (
	"bytes"
	"os"
	"path/filepath"
	"reflect"
	"testing"
)

func TestPlainCounters(t *testing.T) {
	got := plainCounters([]byte("func f() {_cover_atomic_.StoreUint32(&goCover_1[1], goCover_P) ; _cover_atomic_.AddUint32(&goCover_1[3], 1); atomic.AddUint32(&n[0], 1) }"))
	if want := "func f() {goCover_1[1] = goCover_P ; goCover_1[3]++; atomic.AddUint32(&n[0], 1) }"; string(got) != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

const oddArchive = archiveMagic + "__.PKGDEF       0           0     0     644     3         `\nabc\x00"

func TestNoteTravelsInAnArchive(t *testing.T) {
	for _, want := range []note{{Source: "a"}, {Source: "ab"}, {Flags: []string{"-race"}}} {
		archive := filepath.Join(t.TempDir(), "x.a")
		if err := os.WriteFile(archive, []byte(oddArchive), 0o666); err != nil {
			t.Fatal(err)
		}
		if got, err := readArchive(archive, findNote); err != nil || !reflect.DeepEqual(got, note{}) {
			t.Errorf("with no note: %+v, %v", got, err)
		}
		if err := appendNote(archive, want); err != nil {
			t.Fatal(err)
		}
		if got, err := readArchive(archive, findNote); err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	}
}

// FuzzFindNote checks that an archive has a note only if one is in it.
func FuzzFindNote(f *testing.F) {
	f.Add([]byte(oddArchive))
	f.Add([]byte(oddArchive + "heddle.note     0           0     0     644     14        `\n{\"Source\":\"a\"}"))
	f.Fuzz(func(t *testing.T, archive []byte) {
		if n, _ := findNote(bytes.NewReader(archive)); !reflect.DeepEqual(n, note{}) && !bytes.Contains(archive, []byte(noteName)) {
			t.Errorf("%q has the note %+v", archive, n)
		}
	})
}
