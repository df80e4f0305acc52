// Package memory watches the plain reads and writes of one run, and lists those
// that conflict with nothing to order them. It keeps a vector clock for each
// goroutine and each object that synchronizes, and the latest accesses to each word.
//
// What it lists is only suspect: a search makes those accesses steps, and the
// engine decides whether they race. So where it cannot be exact, it may err either way.
package memory

import (
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
)

// When it reaches one of these, a watcher forgets all accesses and starts again.
const (
	maxWords   = 1 << 19
	maxObjects = 1 << 16
	// A word that is remembered stays alive, since a new object at its address
	// would seem to race with it. So the heap may grow by no more than this.
	maxHeapGrowth = 128 << 20
)

const wordSize = 8

// Watcher is reused from run to run. Goroutines are known by their IDs.
type Watcher struct {
	// Heap, if not nil, points at the size of the heap in bytes.
	Heap *uint64

	found     *engine.Watched
	seen      map[[2]engine.Site]bool
	order     order
	words     table[int32] // the newest of each word's records
	records   []record     // record 0 ends a list
	leastHeap uint64
}

// record is an access to some bytes of a word.
type record struct {
	site  engine.Site // zero for an atomic
	step  int32
	time  uint32
	next  int32
	slot  uint8
	bytes uint8 // a bit for each
	write bool
}

// conflicts reports whether a and b would race if nothing ordered them.
func (a *record) conflicts(b *record) bool {
	return a.bytes&b.bytes != 0 && (a.write || b.write) && (a.site != 0 || b.site != 0)
}

// covers reports whether all that conflicts with b conflicts with a too.
func (a *record) covers(b *record) bool {
	return b.bytes&^a.bytes == 0 && (a.write || !b.write) && (a.site != 0 || b.site == 0)
}

// Begin starts to watch a run that has only goroutine 0. What is found goes to found.
func (w *Watcher) Begin(found *engine.Watched) {
	w.found = found
	clear(w.seen)
	w.order.begin()
	w.Forget()
}

// Forget drops all accesses, and lets their memory go.
func (w *Watcher) Forget() {
	w.words.clear()
	w.records = append(w.records[:0], record{})
	w.order.forgetObjects()
	w.leastHeap = w.heap()
}

func (w *Watcher) heap() uint64 {
	if w.Heap == nil {
		return 0
	}
	return *w.Heap
}

// makeRoom comes before anything is remembered.
func (w *Watcher) makeRoom() {
	heap := w.heap()
	w.leastHeap = min(w.leastHeap, heap)
	if len(w.records) > maxWords || len(w.order.objects.entries) > maxObjects || heap-w.leastHeap > maxHeapGrowth {
		w.Forget()
		w.found.Partial = true
	}
}

// Start says that parent has started child, whose ID is the next.
func (w *Watcher) Start(parent, child int32) {
	w.order.start(parent, child)
	w.found.Partial = w.found.Partial || child >= slots
}

// Follow says that all that other has done comes before what g does next.
func (w *Watcher) Follow(g, other int32) { w.order.follow(g, other) }

// Synchronize says that g has done o, which is no access, to the object at addr.
func (w *Watcher) Synchronize(g int32, o op.Op, addr unsafe.Pointer) {
	if e := edgesOf(o); e != (edges{}) && addr != nil {
		w.found.Work++
		w.makeRoom()
		w.order.acquire(g, addr, e.acquires)
		w.order.release(g, addr, e.releases)
	}
}

// Fire makes Timer a goroutine that has seen only what went before the timer at
// addr was set. The goroutine that fires a timer is not ordered by it.
func (w *Watcher) Fire(addr unsafe.Pointer) {
	*w.order.of(Timer) = clock{}
	w.order.acquire(Timer, addr, first)
}

// Access says that g makes a, plain or atomic, in the step with this number.
func (w *Watcher) Access(g int32, step int, a engine.Access) {
	w.makeRoom()
	e := edgesOf(a.Op)
	w.order.acquire(g, a.Addr, e.acquires)
	this := record{site: a.Site, step: int32(step), time: w.order.now, slot: slotOf(g), write: !a.Op.ReadOnly()}
	offset := uintptr(a.Addr) % wordSize
	word := unsafe.Add(a.Addr, -int(offset))
	for left := a.Size; ; word = unsafe.Add(word, wordSize) {
		n := min(left, wordSize-offset)
		this.bytes = uint8((1<<n - 1) << offset)
		w.accessWord(w.order.of(g), word, this)
		left, offset = left-n, 0
		if left == 0 { // a pointer past the end would not be a valid one
			break
		}
	}
	w.order.release(g, a.Addr, e.releases)
}

// accessWord compares this with the word's records, and puts it in the place of
// those that it both follows and covers.
func (w *Watcher) accessWord(seen *clock, word unsafe.Pointer, this record) {
	w.found.Work++
	head := w.words.at(word)
	var spare int32
	for link := head; *link != 0; {
		old := &w.records[*link]
		ordered := old.slot == this.slot || old.time <= seen[old.slot]
		if ordered && this.covers(old) {
			spare, *link = *link, old.next
			continue
		}
		if !ordered && this.conflicts(old) {
			w.suspect(old, &this)
		}
		link = &old.next
	}
	if spare == 0 {
		spare = int32(len(w.records))
		w.records = append(w.records, record{})
	}
	this.next = *head
	w.records[spare], *head = this, spare
}

func (w *Watcher) suspect(earlier, later *record) {
	sites := [2]engine.Site{earlier.site, later.site}
	if w.seen[sites] {
		return
	}
	if w.seen == nil {
		w.seen = map[[2]engine.Site]bool{}
	}
	w.seen[sites] = true
	w.found.Unordered = append(w.found.Unordered, engine.Unordered{Sites: sites, Steps: [2]int{int(earlier.step), int(later.step)}})
}
