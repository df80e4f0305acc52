package timeline

import (
	"maps"
	"slices"
	"strings"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// member is an object that is a field of what a pointer in the trace points to.
type member struct {
	owner uint64
	field string
}

// findObject returns the start of the allocation that holds p, or 0 if p is not
// in the heap. The runtime promises to keep it for packages that link to it.
//
//go:linkname findObject runtime.findObject
func findObject(p, refBase, refOff uintptr) (base uintptr, span unsafe.Pointer, index uintptr)

// allocation returns the start of the allocation at an address, which the trace keeps alive.
func allocation(address uint64) uint64 {
	base, _, _ := findObject(uintptr(address), 0, 0)
	return uint64(base)
}

// tinyBlock is the size of the allocations in which the runtime packs unrelated values without pointers.
const tinyBlock = 16

// findMembers matches each object that the source writes as a field with the
// nearest pointer below it in its allocation.
func (t *Timeline) findMembers(inSource map[int32]*sourceNames) map[int32]member {
	pointers, holdsPointer := map[uint64]bool{}, map[int32]bool{}
	for _, e := range t.events {
		if op.Word(e.Op) == op.Pointer {
			pointers[e.Before], pointers[e.After] = true, true
			holdsPointer[e.Object] = true
		}
	}
	sorted := slices.Sorted(maps.Keys(pointers))
	members, offsets := map[int32]member{}, map[int32]uint64{}
	least := map[string]uint64{} // the smallest offset of each field
	for object, s := range inSource {
		address := uint64(uintptr(t.finding.Trace.Addresses[object]))
		above, _ := slices.BinarySearch(sorted, address+1)
		field, base := s.field(), allocation(address)
		if field == "" || base == 0 || above == 0 || sorted[above-1] < base {
			continue
		}
		m := member{sorted[above-1], field}
		if m.owner != address && address-base < tinyBlock && !holdsPointer[object] {
			continue
		}
		members[object], offsets[object] = m, address-m.owner
		if old, known := least[field]; !known || offsets[object] < old {
			least[field] = offsets[object]
		}
	}
	// In an array the nearest pointer may be to an earlier element, which shows as too great an offset.
	maps.DeleteFunc(members, func(object int32, m member) bool { return offsets[object] > least[m.field] })
	return members
}

// field returns the field that the source writes the object as, with its index, or nothing.
func (s *sourceNames) field() string {
	for _, expr := range s.expressions() {
		name, _, _ := strings.Cut(lastField(expr), "[")
		if at := strings.LastIndex(expr, "."+name); at > 0 && !strings.HasSuffix(expr, ")") && len(expr)-at < nameWidth {
			return expr[at+1:]
		}
	}
	return ""
}
