package memory

import (
	"maps"
	"testing"
	"unsafe"

	"pgregory.net/rapid"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// watching returns a watcher of a run in which goroutine 0 has started so many others.
func watching(others int32) (*Watcher, *engine.Watched) {
	w, found := new(Watcher), new(engine.Watched)
	w.Begin(found)
	for child := range others {
		w.Start(0, child+1)
	}
	return w, found
}

func write(p *uint64, site engine.Site) engine.Access {
	return engine.Access{Op: op.Write, Addr: unsafe.Pointer(p), Size: 8, Site: site}
}

func TestWhatOrdersTwoWrites(t *testing.T) {
	for _, c := range []struct {
		after, before op.Op // what the first writer does after, and the second before
		orders        bool
	}{
		{op.Unlock, op.Lock, true},
		{op.Unlock, op.RLock, true},
		{op.RUnlock, op.Lock, true},
		{op.RUnlock, op.RLock, false},
		{op.Lock, op.Unlock, false},
		{op.Send, op.Receive, true},
		{op.Receive, op.Send, true},
		{op.Close, op.Receive, true},
		{op.Send, op.Send, false},
		{op.Send, op.Len, false},
		{op.GroupDone, op.GroupWait, true},
		{op.GroupAdd, op.GroupWait, false},
		{op.GroupDone, op.GroupDone, false},
		{op.Store | op.Uint32, op.Load | op.Uint32, true},
		{op.Load | op.Uint32, op.Load | op.Uint32, false},
		{op.Sleep, op.Sleep, false},
	} {
		w, found := watching(2)
		x, object := new(uint64), unsafe.Pointer(new(uint64))
		w.Access(1, 1, write(x, 7))
		w.Synchronize(1, c.after, object)
		w.Synchronize(2, c.before, object)
		w.Access(2, 4, write(x, 9))
		want := engine.Unordered{Sites: [2]engine.Site{7, 9}, Steps: [2]int{1, 4}}
		if c.orders != (len(found.Unordered) == 0) || !c.orders && found.Unordered[0] != want {
			t.Errorf("%v and then %v: found %v", c.after, c.before, found.Unordered)
		}
	}
}

func TestATimerPassesOnOnlyWhatWentBeforeIt(t *testing.T) {
	w, found := watching(2)
	x, y, first, second := new(uint64), new(uint64), unsafe.Pointer(new(uint64)), unsafe.Pointer(new(uint64))
	w.Access(1, 0, write(x, 1))
	w.Synchronize(1, op.Release, first)
	w.Access(2, 0, write(y, 2))
	w.Synchronize(2, op.Release, second)
	w.Fire(first)
	w.Fire(second)
	w.Start(Timer, 3)
	w.Access(3, 0, write(x, 3))
	w.Access(3, 0, write(y, 4))
	if len(found.Unordered) != 1 || found.Unordered[0].Sites != [2]engine.Site{1, 3} {
		t.Errorf("found %v", found.Unordered)
	}
}

func TestAWatcherSaysWhenItForgets(t *testing.T) {
	var heap uint64
	w, found := &Watcher{Heap: &heap}, new(engine.Watched)
	w.Begin(found)
	w.Start(0, 1)
	x := new(uint64)
	w.Access(0, 0, write(x, 1))
	if found.Partial {
		t.Fatal("it has forgotten nothing yet")
	}
	heap += maxHeapGrowth + 1
	w.Access(1, 0, write(x, 2))
	if !found.Partial || len(found.Unordered) > 0 {
		t.Errorf("after the heap has grown: %+v", found)
	}
	if _, found := watching(slots); !found.Partial {
		t.Error("it does not say that goroutines share a slot")
	}
}

// An event is an access, and the set of the earlier ones that happen before it.
type event struct {
	engine.Access
	follows map[int]bool
}

func (a event) conflicts(b event) bool {
	x, y := uintptr(a.Addr), uintptr(b.Addr)
	return x < y+b.Size && y < x+a.Size && (a.Op == op.Write || b.Op == op.Write)
}

// The reference keeps every access, and the past of each goroutine and lock as a set.
func TestAgainstSetsOfAccesses(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		const goroutines = 3
		w, found := watching(goroutines - 1)
		memory, locks := new([3]uint64), new([2]uint64)
		pasts := [goroutines]map[int]bool{{}, {}, {}}
		released := [len(locks)]map[int]bool{{}, {}}
		var events []event
		for range rapid.IntRange(1, 30).Draw(t, "length") {
			g := rapid.Int32Range(0, goroutines-1).Draw(t, "goroutine")
			o := rapid.SampledFrom([]op.Op{op.Read, op.Write, op.Lock, op.Unlock}).Draw(t, "op")
			if o == op.Lock || o == op.Unlock {
				i := rapid.IntRange(0, len(locks)-1).Draw(t, "lock")
				w.Synchronize(g, o, unsafe.Pointer(&locks[i]))
				if o == op.Lock {
					maps.Copy(pasts[g], released[i])
				} else {
					maps.Copy(released[i], pasts[g])
				}
				continue
			}
			offset := rapid.IntRange(0, 23).Draw(t, "offset")
			size := rapid.IntRange(1, 24-offset).Draw(t, "size")
			// Each access has a site of its own: its number, from 1.
			a := engine.Access{Op: o, Addr: unsafe.Add(unsafe.Pointer(memory), offset), Size: uintptr(size), Site: engine.Site(len(events) + 1)}
			this, known := event{a, maps.Clone(pasts[g])}, len(found.Unordered)
			w.Access(g, 0, a)

			races := false
			for i, earlier := range events {
				races = races || earlier.conflicts(this) && !this.follows[i]
			}
			if races != (len(found.Unordered) > known) {
				t.Fatalf("access %d races: %v; found %v", a.Site, races, found.Unordered[known:])
			}
			for _, u := range found.Unordered[known:] {
				if i := int(u.Sites[0]) - 1; !events[i].conflicts(this) || this.follows[i] {
					t.Fatalf("%v is no race", u.Sites)
				}
			}
			pasts[g][len(events)] = true
			events = append(events, this)
		}
	})
}

func TestTableKeepsEachValueUntilCleared(t *testing.T) {
	var all table[int]
	keys := make([]uint64, 10*minSlots)
	for range 2 {
		all.clear()
		for i := range keys {
			*all.at(unsafe.Pointer(&keys[i])) += i
		}
		for i := range keys {
			if got := *all.at(unsafe.Pointer(&keys[i])); got != i {
				t.Fatalf("key %d has %d", i, got)
			}
		}
	}
}
