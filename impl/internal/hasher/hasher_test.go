package hasher

import (
	"math"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/mapconfig"
	"github.com/heddle-go/heddle/sched"
)

var (
	plain     = &mapconfig.Config{}
	scheduled = &mapconfig.Config{Scheduler: struct{ sched.Scheduler }{}}
)

func hashOnce[K comparable](c *mapconfig.Config, key K) uint64 {
	h := New[K](c)
	return h.Hash(key)
}

func TestOnlyRealMapsHaveASeedOfTheirOwn(t *testing.T) {
	for name, hash := range map[string]func(*mapconfig.Config) uint64{
		"integer":     func(c *mapconfig.Config) uint64 { return hashOnce(c, int16(7)) },
		"string":      func(c *mapconfig.Config) uint64 { return hashOnce(c, "key") },
		"long string": func(c *mapconfig.Config) uint64 { return hashOnce(c, strings.Repeat("key", 20)) },
		"interface":   func(c *mapconfig.Config) uint64 { return hashOnce[any](c, [2]float64{1, 2}) },
		"new pointer": func(c *mapconfig.Config) uint64 { return hashOnce(c, new(int)) },
	} {
		if first, second := hash(plain), hash(plain); first == second {
			t.Errorf("%s: two maps hash alike", name)
		}
		if first, second := hash(scheduled), hash(scheduled); first != second {
			t.Errorf("%s: two maps under a scheduler hash differently", name)
		}
	}
}

func TestKeysHashAlikeExactlyIfEqual(t *testing.T) {
	type record struct {
		name string
		_    int
		in   any
	}
	minusZero := math.Copysign(0, -1)
	keys := []any{
		0.0, minusZero, 1.5, 2, uint8(3), complex(0, 4), complex(minusZero, 4), "a", "ab", "ba", strings.ToLower("AB"),
		[2]bool{true, false}, [2]bool{false, true}, record{name: "a", in: 0.0}, record{name: "a", in: minusZero}, record{in: "a"},
	}
	for _, config := range []*mapconfig.Config{plain, scheduled} {
		h := New[any](config)
		for _, a := range keys {
			for _, b := range keys {
				if alike := h.Hash(a) == h.Hash(b); alike != (a == b) {
					t.Errorf("scheduler %v: %#v and %#v: hashing alike is %v", config.Scheduler, a, b, alike)
				}
			}
		}
	}
}

func TestEveryByteOfAStringCountsAndNoOther(t *testing.T) {
	h, seen := New[string](plain), map[uint64]string{}
	for length := range 70 {
		for changed := range length + 1 { // the last leaves the string all zeros
			bytes := make([]byte, length+1)
			bytes[changed] = 1
			key := string(bytes[:length])
			hash := h.Hash(key)
			if other, ok := seen[hash]; ok {
				t.Fatalf("%q and %q hash alike", key, other)
			}
			seen[hash] = key
			if h.Hash(("before" + key + "after")[len("before"):][:length]) != hash {
				t.Fatalf("the hash of %q depends on the bytes around it", key)
			}
		}
	}
}
