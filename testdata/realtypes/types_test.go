// Package realtypes checks published types with nothing but a constructor. Run it with
// scripts/real-types. Each TestBuggy must find a bug, and each TestCorrect none.
package realtypes

import (
	"strconv"
	"testing"
	"time"

	"github.com/alphadose/haxmap"
	"github.com/bytedance/gopkg/collection/skipmap"
	mapset "github.com/deckarep/golang-set/v2"
	lru "github.com/hashicorp/golang-lru/v2"
	"github.com/jellydator/ttlcache/v3"
	"github.com/patrickmn/go-cache"
	xsync2 "github.com/puzpuzpuz/xsync/v2"
	"github.com/puzpuzpuz/xsync/v4"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/sched"
)

func newHaxmap(sched.Scheduler) any   { return haxmap.New[int, int]() }
func newSkipmap(sched.Scheduler) any  { return skipmap.NewInt() }
func newXsync2(sched.Scheduler) any   { return xsync2.NewIntegerMapOf[int, int]() }
func newXsync4(sched.Scheduler) any   { return xsync.NewMap[int, int]() }
func newGoCache(sched.Scheduler) any  { return cache.New(5*time.Minute, 10*time.Minute) }
func newTTLCache(sched.Scheduler) any { return ttlcache.New[int, int]() }
func newSet(sched.Scheduler) any      { return mapset.NewSet[int]() }
func newLRU(sched.Scheduler) any      { return must(lru.New[int, int](4)) }
func new2Q(sched.Scheduler) any       { return must(lru.New2Q[int, int](4)) }

func must[T any](made T, err error) T {
	if err != nil {
		panic(err)
	}
	return made
}

// fromSeeds checks a map from so many seeds: a check stops at its first bug, and these maps have several.
func fromSeeds(t *testing.T, seeds int, newMap func(sched.Scheduler) any) {
	for i := range seeds {
		seed := strconv.Itoa(i + 1)
		t.Run(seed, func(t *testing.T) { checks.Map(t, newMap, checks.Setting("seed", seed)) })
	}
}

func TestBuggyHaxmap(t *testing.T)  { fromSeeds(t, 60, newHaxmap) }
func TestBuggySkipmap(t *testing.T) { fromSeeds(t, 60, newSkipmap) }
func TestBuggyXsync2(t *testing.T)  { fromSeeds(t, 10, newXsync2) }

func TestCorrectXsync4(t *testing.T)   { checks.Map(t, newXsync4) }
func TestCorrectGoCache(t *testing.T)  { checks.Map(t, newGoCache) }
func TestCorrectTTLCache(t *testing.T) { checks.Map(t, newTTLCache) }
func TestCorrectLRU(t *testing.T)      { checks.Map(t, newLRU) }
func TestCorrect2Q(t *testing.T)       { checks.Map(t, new2Q) }

func TestCorrectGoCacheAsObject(t *testing.T)  { checks.Object(t, newGoCache) }
func TestCorrectTTLCacheAsObject(t *testing.T) { checks.Object(t, newTTLCache) }
func TestCorrectSetAsObject(t *testing.T)      { checks.Object(t, newSet) }
func TestCorrectLRUAsObject(t *testing.T)      { checks.Object(t, newLRU) }
func TestCorrect2QAsObject(t *testing.T)       { checks.Object(t, new2Q) }
