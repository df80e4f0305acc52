package jdk8

// Compute calls f once with the value of key, if it has one, and then stores
// what f returns, or removes key if keep is false. It returns the value that key
// has afterwards, and whether it has one. All of that is one atomic operation.
//
// While f runs, writes to the keys that share a bin with key wait, so f should
// be short. It may read the map. It must not write to it: locks are not
// re-entrant, so the write can wait for ever, which a check reports as a
// deadlock. If f panics, the map is unchanged and stays usable.
func (m *Map[K, V]) Compute(key K, f func(old V, loaded bool) (value V, keep bool)) (value V, present bool) {
	m.compute(key, false, func(old V, loaded bool) (V, action) {
		computed, keep := f(old, loaded)
		if !keep {
			return computed, remove
		}
		value, present = computed, true
		return computed, overwrite
	})
	return value, present
}

// ComputeIfPresent is [Map.Compute] for a key that has a value. For any other
// it does nothing.
func (m *Map[K, V]) ComputeIfPresent(key K, f func(old V) (value V, keep bool)) (value V, present bool) {
	m.update(key, func(old V, _ bool) (V, action) {
		computed, keep := f(old)
		if !keep {
			return computed, remove
		}
		value, present = computed, true
		return computed, overwrite
	})
	return value, present
}

// LoadOrCompute returns the value of key if there is one. Otherwise it calls f
// once, stores the result and returns it. The rules of [Map.Compute] hold for f.
func (m *Map[K, V]) LoadOrCompute(key K, f func() V) (actual V, loaded bool) {
	found, loaded := m.compute(key, true, func(old V, loaded bool) (V, action) {
		if loaded {
			return old, leave
		}
		actual = f()
		return actual, overwrite
	})
	if loaded {
		return found, true
	}
	return actual, false
}

// Merge stores given if key has no value. Otherwise it is [Map.Compute] with f
// of the old value and the given one.
func (m *Map[K, V]) Merge(key K, given V, f func(old, given V) (value V, keep bool)) (value V, present bool) {
	return m.Compute(key, func(old V, loaded bool) (V, bool) {
		if loaded {
			return f(old, given)
		}
		return given, true
	})
}

// compute lets decide change or insert the entry of key, and returns the value
// that it found. With onlyIfAbsent it may skip decide for a key that is present.
func (m *Map[K, V]) compute(key K, onlyIfAbsent bool, decide decision[V]) (present V, loaded bool) {
	s, hash := m.sched, m.hash(key)
	t := m.table.Load(s)
	if t == nil {
		t = m.makeTable(0)
	}
	for {
		b := t.binOf(hash)
		switch head := b.Load(s); {
		case head == nil:
			if reservation := m.reserve(b); reservation != nil {
				if m.fillReserved(b, reservation, hash, key, decide) {
					m.inserted(t, hash, 1)
				}
				return present, false
			}
		case head.hash == hashForwarding:
			t = m.helpResize(t, head.asForwarding())
		case onlyIfAbsent && head.holds(hash, key):
			return head.value.load(s, m.storage), true
		case m.lockBin(b, head):
			return m.write(t, head, hash, key, decide)
		}
	}
}

// reserve locks an empty bin, which has no node to lock, by putting a locked
// one there. It returns that node, or nil if the bin is no longer empty. The
// node is gone before it is unlocked, so lockBin never succeeds on it.
func (m *Map[K, V]) reserve(b *bin[K, V]) *node[K, V] {
	reservation := &node[K, V]{hash: hashReservation}
	reservation.lock.Lock(m.sched)
	if !b.CompareAndSwap(m.sched, nil, reservation) {
		reservation.lock.Unlock(m.sched)
		return nil
	}
	return reservation
}

// fillReserved replaces the reservation with the entry that decide asks for, if
// any, and reports whether there is one.
func (m *Map[K, V]) fillReserved(b *bin[K, V], reservation *node[K, V], hash int32, key K, decide decision[V]) bool {
	var entry *node[K, V]
	defer func() { // decide may panic
		b.Store(m.sched, entry)
		reservation.lock.Unlock(m.sched)
	}()
	var none V
	if value, act := decide(none, false); act == overwrite {
		entry = m.newNode(hash, key, value)
	}
	return entry != nil
}
