package mapcheck

import (
	"math/rand/v2"
	"sync"
	"testing"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/model"
)

type randomSource struct{ *rand.Rand }

func (s randomSource) Intn(n int) int { return s.IntN(n) }

// eachDrawing calls test with drawings for maps that have random operations, at
// least one of which inserts.
func eachDrawing(t *testing.T, test func(d *drawing, fill int)) {
	words, err := newDictionary(&Config{Sample: new(sync.Map)})
	if err != nil {
		t.Fatal(err)
	}
	from := randomSource{rand.New(rand.NewPCG(1, 2))}
	for range 3000 {
		var present []*operation
		for i, odds := 0, 1+from.Intn(8); i < len(operations); i++ {
			if from.Intn(odds) == 0 {
				present = append(present, &operations[i])
			}
		}
		if g := newGenerator(nil, present, words, 0); g.filler != nil {
			test(&drawing{generator: g, from: from, stray: 2}, from.Intn(5))
		}
	}
}

func TestEveryShapeKeepsToTheOperationsAndKeysOfTheMap(t *testing.T) {
	for i := range 4 {
		eachDrawing(t, func(d *drawing, fill int) {
			var sc scenario.Scenario
			sc.Before, sc.Parallel = []func(int) ([]scenario.Call, [][]scenario.Call){d.random, d.readerAndWriter, d.sameKey, d.crowd}[i](fill)
			sc.After = d.after(sc.Parallel)
			if len(sc.Parallel) < 2 || d.used > fill+spareKeys {
				t.Fatalf("%v has %d keys", sc, d.used)
			}
			for _, c := range sc.Calls() {
				op := d.has[c.Op]
				if op == nil || op.args != "*" && len(c.Args) != len(op.args) || op.args != "" && op.arg(0) == 'k' && c.Args[0] >= d.used {
					t.Fatalf("%v has the call %v", sc, c)
				}
			}
		})
	}
}

func TestEachWatchedWriteTakesEffect(t *testing.T) {
	eachDrawing(t, func(d *drawing, fill int) {
		before, parallel := d.readerAndWriter(fill)
		entries := map[int]model.Entry{}
		for i, c := range append(before, parallel[1]...) {
			key := c.Args[0]
			was := entries[key]
			entries[key] = entryAfter(t, was, c)
			if entries[key] == was {
				t.Fatalf("call %d of %v and then %v changes nothing", i, before, parallel[1])
			}
		}
	})
}

// entryAfter returns the entry that the spec leaves after a call on e.
func entryAfter(t *testing.T, e model.Entry, c scenario.Call) model.Entry {
	if c.Op == "StoreAll" {
		c.Op = "Store"
	}
	for _, r := range []history.Result{{Value: e.Value, OK: e.Present}, {}, {OK: true}, {Value: c.Args[len(c.Args)-1]}} {
		if next, ok := model.Map().Step(e, history.Call(c), r); ok {
			return next
		}
	}
	t.Fatalf("the spec allows no result of %v on %v", c, e)
	return e
}
