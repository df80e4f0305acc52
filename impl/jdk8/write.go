package jdk8

import "github.com/heddle-go/heddle/impl/internal/compare"

// Store sets the value of key.
func (m *Map[K, V]) Store(key K, value V) { m.put(key, value, overwrite) }

// Swap sets the value of key, and returns the one before if there was one.
func (m *Map[K, V]) Swap(key K, value V) (previous V, loaded bool) {
	return m.put(key, value, overwrite)
}

// LoadOrStore returns the value of key if there is one. Otherwise it stores
// value and returns that.
func (m *Map[K, V]) LoadOrStore(key K, value V) (actual V, loaded bool) {
	if present, loaded := m.put(key, value, leave); loaded {
		return present, true
	}
	return value, false
}

// Replace sets the value of key only if it has one, and returns that one.
func (m *Map[K, V]) Replace(key K, value V) (previous V, replaced bool) {
	return m.update(key, func(V, bool) (V, action) { return value, overwrite })
}

// CompareAndSwap sets the value of key to new if it is old, and reports whether
// it did. It panics if it has to compare values that cannot be compared.
func (m *Map[K, V]) CompareAndSwap(key K, old, new V) (swapped bool) {
	m.update(key, func(present V, _ bool) (V, action) {
		if !compare.Equal(present, old) {
			return present, leave
		}
		swapped = true
		return new, overwrite
	})
	return swapped
}

// Delete removes key.
func (m *Map[K, V]) Delete(key K) { m.LoadAndDelete(key) }

// LoadAndDelete removes key, and returns its value if it had one.
func (m *Map[K, V]) LoadAndDelete(key K) (value V, loaded bool) {
	s, hash := m.sched, m.hash(key)
	t, head := m.lockUnlessAbsent(hash, key)
	if head == nil {
		return value, false
	}
	if head.hash == hashTreeBin {
		return m.write(t, head, hash, key, func(present V, _ bool) (V, action) { return present, remove })
	}
	// A chain is the common case, so as in put it is handled here, with no callback.
	link, n, _ := m.seek(t.binOf(hash), head, hash, key)
	if n == nil {
		head.lock.Unlock(s)
		return value, false
	}
	value = n.value.load(s, m.storage)
	link.Store(s, n.next.Load(s))
	head.lock.Unlock(s)
	m.count.add(s, -1, hash)
	return value, true
}

// CompareAndDelete removes key if its value is old, and reports whether it did.
// It panics if it has to compare values that cannot be compared.
func (m *Map[K, V]) CompareAndDelete(key K, old V) (deleted bool) {
	m.update(key, func(present V, _ bool) (V, action) {
		if !compare.Equal(present, old) {
			return present, leave
		}
		deleted = true
		return present, remove
	})
	return deleted
}

// An action is what a write does to the entry of its key.
type action uint8

const (
	leave     action = iota
	overwrite        // or insert, if there is no entry
	remove
)

// A decision chooses the action of a write, given the key's value if it has one.
// It runs once, with the bin locked.
type decision[V any] func(present V, loaded bool) (V, action)

// put inserts an entry for key, or does ifPresent to the one that it has. It
// returns the value that it found.
//
// This is the commonest write, so it repeats lockBin and seek to save the calls.
// In a chain it runs none of the caller's code, and needs no deferred unlock.
func (m *Map[K, V]) put(key K, value V, ifPresent action) (present V, loaded bool) {
	var hash int32
	if m.hasher.IsWord() { // m.hash, without the call
		hash = shorten(m.hasher.Word(key))
	} else {
		hash = m.hash(key)
	}
	s := m.sched
	t := m.table.Load(s)
	if t == nil {
		t = m.makeTable(0)
	}
	for {
		b := t.binOf(hash)
		head := b.Load(s)
		switch {
		case head == nil:
			if b.CompareAndSwap(s, nil, m.newNode(hash, key, value)) {
				m.inserted(t, hash, 1)
				return present, false
			}
			continue
		case head.hash == hashForwarding:
			t = m.helpResize(t, head.asForwarding())
			continue
		case ifPresent == leave && head.holds(hash, key):
			return head.value.load(s, m.storage), true
		}
		head.lock.Lock(s)
		if b.Load(s) != head {
			head.lock.Unlock(s)
			continue
		}
		if head.hash == hashTreeBin {
			return m.putInTreeBin(t, head, hash, key, value, ifPresent)
		}
		n, size := head, 1
		for ; n.hash != hash || n.key != key; size++ {
			next := n.next.Load(s)
			if next == nil {
				n.next.Store(s, m.newNode(hash, key, value))
				head.lock.Unlock(s)
				m.inserted(t, hash, size+1)
				return present, false
			}
			n = next
		}
		present = n.value.load(s, m.storage)
		if ifPresent == overwrite {
			n.value.store(s, m.storage, value)
		}
		head.lock.Unlock(s)
		return present, true
	}
}

// putInTreeBin is the rest of put for a tree bin, which the caller has locked.
func (m *Map[K, V]) putInTreeBin(t *table[K, V], head *node[K, V], hash int32, key K, value V, ifPresent action) (present V, loaded bool) {
	return m.write(t, head, hash, key, func(_ V, loaded bool) (V, action) {
		if loaded {
			return value, ifPresent
		}
		return value, overwrite
	})
}

// seek walks the chain of b from head to the node of key, or to nil at its end.
// It returns the link that leads there, and the number of nodes before it.
func (m *Map[K, V]) seek(b *bin[K, V], head *node[K, V], hash int32, key K) (link *bin[K, V], n *node[K, V], passed int) {
	link, n = b, head
	for ; n != nil && !n.holds(hash, key); passed++ {
		link = &n.next
		n = link.Load(m.sched)
	}
	return link, n, passed
}

// update lets decide change the entry of key, if there is one. It returns the
// value that it found.
func (m *Map[K, V]) update(key K, decide decision[V]) (present V, loaded bool) {
	hash := m.hash(key)
	t, head := m.lockUnlessAbsent(hash, key)
	if head == nil {
		return present, false
	}
	return m.write(t, head, hash, key, func(present V, loaded bool) (V, action) {
		if loaded {
			return decide(present, true)
		}
		return present, leave
	})
}

// lockUnlessAbsent locks the bin of key, and returns its table and its head. If it
// sees beforehand that key is absent it locks nothing, and returns nils.
func (m *Map[K, V]) lockUnlessAbsent(hash int32, key K) (*table[K, V], *node[K, V]) {
	s := m.sched
	for t := m.table.Load(s); t != nil; {
		b := t.binOf(hash)
		switch head := b.Load(s); {
		case head == nil:
			return nil, nil
		case head.hash == hashForwarding:
			t = m.helpResize(t, head.asForwarding())
		case head.hash >= 0 && !head.holds(hash, key) && m.find(head, hash, key) == nil:
			return nil, nil // locking writes to head, which would evict it from readers' caches
		case m.lockBin(b, head):
			return t, head
		}
	}
	return nil, nil
}

// write carries out a decision in the bin of t that starts at head, which the
// caller has locked. It unlocks the bin, and returns the value that it found.
func (m *Map[K, V]) write(t *table[K, V], head *node[K, V], hash int32, key K, decide decision[V]) (V, bool) {
	var did outcome[V]
	if head.hash == hashTreeBin {
		did = m.writeTreeBin(t.binOf(hash), head.asTreeBin(), hash, key, decide)
	} else {
		did = m.writeChain(t.binOf(hash), head, hash, key, decide)
	}
	switch {
	case did.insertedAt > 0:
		m.inserted(t, hash, did.insertedAt)
	case did.removed:
		m.count.add(m.sched, -1, hash)
	}
	return did.found, did.loaded
}

// An outcome is what a write found and did in its bin.
type outcome[V any] struct {
	found      V
	loaded     bool
	removed    bool
	insertedAt int // the size of the bin after an insertion, or 0
}

// writeChain is write for a chain.
func (m *Map[K, V]) writeChain(b *bin[K, V], head *node[K, V], hash int32, key K, decide decision[V]) (did outcome[V]) {
	s := m.sched
	defer head.lock.Unlock(s) // decide may panic

	link, n, passed := m.seek(b, head, hash, key)
	if n != nil {
		did.found, did.loaded = n.value.load(s, m.storage), true
	}
	value, act := decide(did.found, did.loaded)
	switch {
	case act == overwrite && n != nil:
		n.value.store(s, m.storage, value)
	case act == overwrite:
		link.Store(s, m.newNode(hash, key, value))
		did.insertedAt = passed + 1
	case act == remove && n != nil:
		link.Store(s, n.next.Load(s)) // n keeps its link, for readers that stand on it
		did.removed = true
	}
	return did
}

// sumsPerTable is about how often the counter's cells are summed during n insertions
// into a table of n bins. A sum reads every writer's cell: too slow to follow each one.
const sumsPerTable = 16

// inserted counts a new entry that has brought its bin in t to binSize, and
// makes room if it is time to. No lock is held.
func (m *Map[K, V]) inserted(t *table[K, V], hash int32, binSize int) {
	count, whole := m.count.add(m.sched, 1, hash)
	if binSize > m.sizes.Treeify {
		m.treeify(t, hash)
	}
	if !whole {
		if period := max(len(t.bins)/sumsPerTable, 1); count&int64(period-1) != 0 {
			return
		}
		count = m.count.sum(m.sched)
	}
	if count >= m.control.Load(m.sched) {
		m.growFor(count)
	}
}
