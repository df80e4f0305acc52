package native

import "unsafe"

// scanLimit is the length up to which a keyed list is searched from its end. That is
// quicker than a map, and most runs hold a few locks at a time.
const scanLimit = 32

// keyed is a list of values under addresses, of which several may be equal. Each
// operation takes the same time however long the list is. The zero value is empty.
type keyed[V any] struct {
	entries []keyedEntry[V]
	// places has the indexes of each key's entries, once there have been more than scanLimit.
	places map[unsafe.Pointer][]int
}

type keyedEntry[V any] struct {
	key   unsafe.Pointer
	value V
	rank  int // in places[key]
}

func (k *keyed[V]) add(key unsafe.Pointer, value V) {
	k.entries = append(k.entries, keyedEntry[V]{key: key, value: value})
	if len(k.entries) > scanLimit || k.places != nil {
		k.placeNewest()
	}
}

// placeNewest enters the last entry in places, and at first all the others.
func (k *keyed[V]) placeNewest() {
	from := len(k.entries) - 1
	if k.places == nil {
		k.places, from = map[unsafe.Pointer][]int{}, 0
	}
	for i := from; i < len(k.entries); i++ {
		e := &k.entries[i]
		e.rank = len(k.places[e.key])
		k.places[e.key] = append(k.places[e.key], i)
	}
}

// index returns where an entry with this key is, or -1.
func (k *keyed[V]) index(key unsafe.Pointer) int {
	if k.places != nil {
		if places := k.places[key]; len(places) > 0 {
			return places[len(places)-1]
		}
		return -1
	}
	i := len(k.entries) - 1
	for i >= 0 && k.entries[i].key != key {
		i--
	}
	return i
}

func (k *keyed[V]) has(key unsafe.Pointer) bool { return k.index(key) >= 0 }

// find returns a value with this key, or nil. It is valid until the list changes.
func (k *keyed[V]) find(key unsafe.Pointer) *V {
	if i := k.index(key); i >= 0 {
		return &k.entries[i].value
	}
	return nil
}

// findOrAdd is find, but first adds value if the key has none.
func (k *keyed[V]) findOrAdd(key unsafe.Pointer, value V) *V {
	i := k.index(key)
	if i < 0 {
		i = len(k.entries)
		k.add(key, value)
	}
	return &k.entries[i].value
}

// remove takes out the value that find returns, if any.
func (k *keyed[V]) remove(key unsafe.Pointer) {
	i, last := k.index(key), len(k.entries)-1
	if i < 0 {
		return
	}
	if k.places != nil {
		moved := &k.entries[last]
		k.places[moved.key][moved.rank] = i
		k.places[key] = k.places[key][:k.entries[i].rank]
	}
	if i != last {
		k.entries[i] = k.entries[last]
	}
	k.entries = k.entries[:last]
}

func (k *keyed[V]) reset() { k.entries, k.places = k.entries[:0], nil }
