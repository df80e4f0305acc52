package native

import (
	"slices"
	"testing"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine/rng"
)

func TestKeyedAgreesWithAMap(t *testing.T) {
	var k keyed[int]
	var keys [40]int
	for seed := range 50 {
		random, want := rng.Stream(seed), map[unsafe.Pointer][]int{}
		k.reset()
		for value := range 20 * seed {
			key := unsafe.Pointer(&keys[random.Intn(len(keys))])
			found := k.find(key)
			if found == nil != (len(want[key]) == 0) || found != nil && !slices.Contains(want[key], *found) {
				t.Fatalf("seed %d: found %v, want one of %v", seed, found, want[key])
			}
			if found == nil || random.Intn(5) < 3 {
				k.add(key, value)
				want[key] = append(want[key], value)
				continue
			}
			want[key] = slices.DeleteFunc(want[key], func(v int) bool { return v == *found })
			k.remove(key)
		}
	}
}
