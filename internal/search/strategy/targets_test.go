package strategy

import (
	"maps"
	"slices"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/sched"
)

func TestAmbushesGoInTurnToSitesThatConflict(t *testing.T) {
	const reads, writes, minor, onlyRead, private, alone engine.Code = 2, 4, 7, 8, 10, 12
	var set Set
	see := func(site engine.Code, goroutine, object int32, o op.Op) {
		set.focus.sightings.add(sched.Candidate{Goroutine: goroutine, Object: object, Op: o}, site, site == alone)
	}
	see(alone, 0, 1, op.Store)
	see(reads, 1, 1, op.Load)
	for range 1_000 {
		see(writes, 2, 1, op.Store)
		see(minor, 2, 1, op.Store)
	}
	see(onlyRead, 1, 2, op.Load)
	see(onlyRead, 2, 2, op.Load)
	see(private, 1, 3, op.Store)

	var targets Targets
	targets.Learn(&set, Plan{Kind: Focus})
	const plans = 10_000
	turns, unfocused := map[engine.Code]int{}, 0
	for seed := range uint64(plans) {
		switch p := targets.Refocus(Choose("auto", rng.Mix(seed, 0), 10), 500); {
		case p.Kind == Ambush:
			turns[p.Target]++
		case p.Kind != Focus:
			unfocused++
		}
	}
	if got := slices.Sorted(maps.Keys(turns)); !slices.Equal(got, []engine.Code{reads, writes, minor}) {
		t.Fatalf("the targets are %v", got)
	}
	if gap := turns[reads] - turns[writes]; gap < -1 || gap > 1 || turns[minor] >= turns[reads] {
		t.Errorf("turns: %v", turns)
	}
	if unfocused < plans/5 {
		t.Errorf("only %d plans are left to the other strategies", unfocused)
	}
}
