package fresh

import (
	"fmt"
	"reflect"
	"testing"

	"pgregory.net/rapid"
)

type cargo struct {
	Number int16
	Text   string
	Pairs  [][2]int32
	Stack  []uintptr
	Names  map[string]bool
	Rows   [2][]string
	Inner  *struct{ Texts []string }
}

func copied[T any](own *int, v *T) (got T) {
	e := NewEncoder(own)
	Put(e, v)
	Take(NewDecoder(e.Text(), own), &got)
	return got
}

func TestValuesArriveEqual(t *testing.T) {
	for seed := range 200 {
		want := rapid.Make[cargo]().Example(seed)
		if got := copied(new(int), &want); !reflect.DeepEqual(got, want) {
			t.Fatalf("seed %d: got %+v, want %+v", seed, got, want)
		}
	}
}

type ring struct {
	next, same *ring
	own        *int
	shown      fmt.Stringer
	call       func()
}

type label struct{ text string }

func (l *label) String() string { return l.text }

func TestPointersKeepTheirShape(t *testing.T) {
	theirs, ours := new(int), new(int)
	a := &ring{own: theirs, shown: &label{"a"}, call: func() {}}
	a.next = &ring{next: a}
	a.same = a.next
	e := NewEncoder(theirs)
	Put(e, &a)
	var got *ring
	Take(NewDecoder(e.Text(), ours), &got)
	if got == a || got.next.next != got || got.same != got.next || got.own != ours || got.shown.String() != "a" || got.call != nil {
		t.Errorf("got %+v", got)
	}
}

func TestStacksMoveWithTheCode(t *testing.T) {
	e := NewEncoder(new(int))
	Put(e, &[]uintptr{100, 200})
	d := NewDecoder(e.Text(), new(int))
	d.slide = 4096 // as if the binary lay elsewhere here
	var got []uintptr
	Take(d, &got)
	if !reflect.DeepEqual(got, []uintptr{4196, 4296}) {
		t.Errorf("got %v", got)
	}
}
