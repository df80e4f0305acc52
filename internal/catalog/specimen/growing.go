package specimen

import "github.com/heddle-go/heddle/sched"

// Growing is a correct hash table that doubles. Readers take no lock. Writers
// share a lock, which a resize takes alone.
type Growing struct {
	s      sched.Scheduler
	resize sched.RWMutex
	table  sched.Pointer[table]
	writes sched.Int32
}

type table struct{ bins []sched.Pointer[entry] }

// An entry never changes. It hides those of its key further down the chain.
type entry struct {
	key, value int
	next       *entry
}

// NewGrowing returns an empty map.
func NewGrowing(s sched.Scheduler) *Growing {
	m := &Growing{s: s}
	m.table.Init(&table{make([]sched.Pointer[entry], 1)})
	return m
}

// Load returns the value of key.
func (m *Growing) Load(key int) (value int, ok bool) {
	bins := m.table.Load(m.s).bins
	for e := bins[key%len(bins)].Load(m.s); e != nil; e = e.next {
		if e.key == key {
			return e.value, true
		}
	}
	return 0, false
}

// Store sets the value of key.
func (m *Growing) Store(key, value int) {
	if old := m.insert(key, value); old != nil {
		m.resize.Lock(m.s)
		defer m.resize.Unlock(m.s)
		if m.table.Load(m.s) == old {
			m.table.Store(m.s, m.doubled(old))
		}
	}
}

// insert returns the table if that is now full.
func (m *Growing) insert(key, value int) (full *table) {
	m.resize.RLock(m.s)
	defer m.resize.RUnlock(m.s)
	t := m.table.Load(m.s)
	for bin := &t.bins[key%len(t.bins)]; ; {
		if head := bin.Load(m.s); bin.CompareAndSwap(m.s, head, &entry{key, value, head}) {
			break
		}
	}
	if int(m.writes.Add(m.s, 1)) > 2*len(t.bins) {
		return t
	}
	return nil
}

// doubled lets both halves of each bin share its chain.
func (m *Growing) doubled(old *table) *table {
	bins := make([]sched.Pointer[entry], 2*len(old.bins))
	for i := range old.bins {
		chain := old.bins[i].Load(m.s)
		bins[i].Init(chain)
		bins[i+len(old.bins)].Init(chain)
	}
	return &table{bins}
}

// LostInResize is a Growing map whose resize can drop an entry.
type LostInResize struct{ *Growing }

// Store copies the table before it has shut the other writers out.
func (m LostInResize) Store(key, value int) {
	if old := m.insert(key, value); old != nil {
		copied := m.doubled(old)
		m.resize.Lock(m.s)
		defer m.resize.Unlock(m.s)
		if m.table.Load(m.s) == old {
			m.table.Store(m.s, copied)
		}
	}
}
