package hooked

import (
	"context"
	"encoding/json"
	"fmt"
	"hash/maphash"
	"io"
	"log/slog"
	"maps"
	"math/rand"
	randv2 "math/rand/v2"
	"regexp"
	"slices"
	"sync"
	"testing"
	"time"
	"unique"
	_ "unsafe" // for linkname

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/search/strategy"
)

//go:linkname cheaprand runtime.cheaprand
func cheaprand() uint32

func TestRandomness(t *testing.T) {
	runTwins(t, []twin{
		{"map order", "assertion", func(fixed bool) {
			keys := slices.Collect(maps.Keys(map[int]bool{1: true, 2: true}))
			if fixed {
				slices.Sort(keys)
			}
			check(keys[0] == 1)
		}},
		{"math/rand", "assertion", func(fixed bool) { check(randv2.IntN(pick(fixed, 9, 10)) < 9) }},
		{"maphash", "assertion", func(fixed bool) {
			seed := maphash.MakeSeed()
			check(maphash.String(seed, "a") == maphash.String(pick(fixed, seed, maphash.MakeSeed()), "a"))
		}},
	})
}

// everything draws on each source of chance, and on much that the standard
// library sets up when it is first used.
func everything() string {
	type record struct{ Name, Zone string }
	var shared sync.Map
	lines := make(chan string, 3)
	ctx, cancel := context.WithTimeout(context.Background(), time.Second)
	defer cancel()
	parallel(3, func(i int) {
		text, _ := json.Marshal(record{unique.Make(fmt.Sprint(i)).Value(), time.Now().Local().UTC().Format(time.Layout)})
		slog.New(slog.NewTextHandler(io.Discard, nil)).InfoContext(ctx, regexp.MustCompile("a+").FindString("baa"))
		large := map[string]int{}
		for j := range 40 {
			large[fmt.Sprint("key", j)] = j
			shared.Store(j%5, i)
		}
		lines <- fmt.Sprint(string(text), slices.Collect(maps.Values(large)), rand.Int(), randv2.Int(), cheaprand(),
			maphash.String(maphash.MakeSeed(), "text"))
	})
	all := <-lines + <-lines + <-lines
	for k, v := range shared.Range {
		all += fmt.Sprint(k, v)
	}
	return all
}

// TestDigest prints what must be the same in every process and build. The first
// run of a process must also be like any other.
func TestDigest(t *testing.T) {
	m := machine(t)
	var r engine.Run
	var set strategy.Set
	digest := func(seed int) (d uint64) {
		r.Begin(random(&set, seed))
		m.Execute(&r, func() { d = rng.Text(everything()) })
		if bad := outcome(&r); bad != "" {
			t.Fatal(bad)
		}
		return rng.Mix(d, r.Fingerprint)
	}
	first, all := digest(0), uint64(0)
	for seed := range 20 {
		d := digest(seed)
		if (d == first) != (seed == 0) {
			t.Errorf("seed %d gives %x, and the first run of seed 0 gave %x", seed, d, first)
		}
		all = rng.Mix(all, d)
	}
	fmt.Printf("digest %x; outside a run %x\n", all, randv2.Uint64())
}
