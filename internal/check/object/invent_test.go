package object

import (
	"io"
	"iter"
	"math/big"
	"reflect"
	"sync"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/check/linear"
)

type (
	order struct {
		ID   name
		qty  int //nolint:unused // it must be filled though it is not exported
		Tags []string
	}
	tree struct {
		mu    sync.Mutex //nolint:unused // it must be left alone
		Value int
		Left  *tree
		Kids  []tree
		Block *[1 << 30]byte
	}
	loop        *loop
	nest        []nest
	wide[T any] struct{ A, B, C, D, E, F, G, H *T }
)

func TestArgumentsPrintAsGo(t *testing.T) {
	for _, c := range []struct {
		function any
		args     []int
		want     string
	}{
		{func(shapes, order) {}, []int{1, 2, 2, 3}, `F(order{ID: "1", qty: 2, Tags: []string{"3", "4"}})`},
		{func(shapes, []*order) {}, []int{1, 2, 3, 4, 5}, `F([]*order{{ID: "2", qty: 3, Tags: []string{}}})`},
		{func(shapes, map[string]*int) {}, []int{2, 1, 5}, `F(map[string]*int{"1": new(5), "2": new(6)})`},
		{func(shapes, []byte, [1000]int) {}, []int{12, 1}, `F([]byte("12"), [1000]int{1, 2, 3})`},
		{func(shapes, time.Time, time.Duration) {}, []int{1, 2}, `F(time.Date(2100, 1, 1, 0, 1, 0, 0, time.UTC), 2*time.Minute)`},
		{func(shapes, error, complex64) {}, []int{1, 2}, `F(errors.New("1"), (2+0i))`},
		{func(shapes, int, ...func(*order)) {}, []int{1}, `F(1)`},
		{func(shapes, ...io.Reader) {}, nil, `F()`},
		{func(shapes, func(int, bool) (int, error)) {}, []int{2}, `F(func(n int, _ bool) (int, error) { return n + 2, nil })`},
		{func(shapes, func(int) bool) {}, nil, `F(collect)`},
		{func(shapes, iter.Seq[string]) {}, []int{2, 1}, `F(each of ["1", "2"])`},
		{func(shapes, *tree) {}, []int{1}, `F(&tree{Value: 1})`},
		{func(shapes, loop, nest) {}, []int{2}, `F(nil, nest{nil})`},
		{func(shapes, io.Reader) {}, nil, "F takes io.Reader"},
		{func(shapes, *big.Int) {}, nil, "F takes big.Int"},
		{func(shapes, []chan int) {}, nil, "F takes chan int"},
		{func(shapes, *[1 << 30]byte) {}, nil, "F takes [1073741824]uint8, which is too large"},
	} {
		u := &universe{local: "object"}
		m, err := u.method("F", reflect.ValueOf(c.function))
		if err != nil {
			if err.Error() != c.want {
				t.Errorf("%v; want %s", err, c.want)
			}
			continue
		}
		if len(m.spread) != len(c.args) {
			t.Errorf("%s takes %d numbers", c.want, len(m.spread))
		} else if got := m.showCall(c.args, linear.Minutes); got != c.want {
			t.Errorf("got %s; want %s", got, c.want)
		}
	}
}

func TestPlainDurationCountsNanoseconds(t *testing.T) {
	m, _ := new(universe).method("F", reflect.ValueOf(func(_ shapes, d time.Duration) time.Duration { return d }))
	if got := m.op().Do(shapes{}, []int{3}); got.Value != 3 {
		t.Errorf("3 stands for %v", time.Duration(got.Value))
	}
}

func TestWideTypeIsBounded(t *testing.T) {
	var in inventor
	in.value(reflect.TypeFor[wide[wide[wide[wide[wide[wide[wide[int]]]]]]]]())
	if in.parts > 2*maxParts {
		t.Errorf("%d parts were visited", in.parts)
	}
}

func TestEndlessIteratorIsCutShort(t *testing.T) {
	endless := func(yield func(int) bool) {
		for yield(1) {
		}
	}
	if got := len(new(encoder).collect(reflect.ValueOf(endless)).items); got != maxCollected {
		t.Errorf("%d items were collected", got)
	}
}
