package source

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

// sample has one line for each case, found by the comment at its end.
const sample = `package p

type id uint32

type node[T any] struct {
	next   *node[T]
	owner  id
	done   bool
	counts []int64
	byName map[string]int
	other  pkg.Type
	mixed  int
}

type tree struct{ mixed *tree }

func (n *node[T]) work(limit int, wg *sync.WaitGroup) {
	total := 0
	total += n.counts[limit] // sum
	n.next, n.done = nil, true // pair
	n.owner = 7 // defined
	n.counts[0]++ // element
	n.byName["a"] = len(n.counts) // map
	n.other = pkg.New() // foreign
	n.mixed = 1 // ambiguous
	n.counts = append(n.counts, 1) // append
	elsewhere = false // global
	go n.next.work(limit, wg) // go
	wg.Go(func() { // literal
		n.next = nil
	})
}
`

func open(t *testing.T) (*Files, func(comment string) Place) {
	dir := filepath.ToSlash(t.TempDir())
	for name, text := range map[string]string{"/a.go": sample, "/b.go": "package p\n\nvar elsewhere bool\n"} {
		if err := os.WriteFile(dir+name, []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	return new(Files), func(comment string) Place {
		before, _, _ := strings.Cut(sample, "// "+comment+"\n")
		return Place{dir + "/a.go", strings.Count(before, "\n") + 1}
	}
}

func texts(operands []Operand) string {
	var all []string
	for _, o := range operands {
		all = append(all, o.Text)
	}
	return strings.Join(all, " ")
}

func TestWritten(t *testing.T) {
	fs, at := open(t)
	for _, c := range []struct {
		line, want string
		kinds      []Kind
	}{
		{"sum", "total", []Kind{Signed}},
		{"pair", "n.next n.done", []Kind{Pointer, Bool}},
		{"defined", "n.owner", []Kind{Unsigned}},
		{"element", "n.counts[0]", []Kind{Signed}},
		{"foreign", "n.other", []Kind{Unknown}},
		{"ambiguous", "n.mixed", []Kind{Unknown}},
		{"append", "n.counts[...] n.counts", []Kind{Signed, Slice}},
		{"global", "elsewhere", []Kind{Bool}},
	} {
		written := fs.Written(at(c.line))
		var kinds []Kind
		for _, o := range written {
			kinds = append(kinds, fs.KindOf(at(c.line), o))
		}
		if texts(written) != c.want || !slices.Equal(kinds, c.kinds) {
			t.Errorf("%s: got %s of kinds %v, want %s of kinds %v", c.line, texts(written), kinds, c.want, c.kinds)
		}
	}
}

func TestLines(t *testing.T) {
	fs, at := open(t)
	if got := texts(fs.Mentioned(at("sum"))); got != "total n n.counts limit n.counts[limit]" {
		t.Errorf("the sum mentions %s", got)
	}
	if got := texts(fs.Maps(at("map"))); got != "n.byName n.counts" {
		t.Errorf("the maps are %s", got)
	}
	if got := fs.Function(at("literal")); got != "node.work" {
		t.Errorf("the function is %s", got)
	}
	if got := fs.Started(at("go")); got != (Entry{Text: "n.next.work"}) {
		t.Errorf("the go statement starts %+v", got)
	}
	literal := at("literal").Line
	if got := fs.Started(at("literal")); got != (Entry{From: literal, To: literal + 2}) {
		t.Errorf("the call starts %+v", got)
	}
	if got := fs.Clearings(at("sum")); len(got) != 1 || got[0].Text != "n.next" || got[0].Place != at("pair") {
		t.Errorf("the assignments of nil are %+v", got)
	}
}
