package engine_test

import (
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/sched"
)

// eager is Serial, but fires a timer as soon as it can.
type eager struct{ engine.Serial }

func (e eager) Pick(ready []sched.Candidate, running int) int {
	for i, c := range ready {
		if c.Op == op.TimerFire {
			return i
		}
	}
	return e.Serial.Pick(ready, running)
}

func TestWhenAnAlarmRings(t *testing.T) {
	const never = engine.Never
	x := new(uint32)
	busy := times(50, add(x))
	for _, c := range []struct {
		name     string
		strategy sched.Strategy
		alarm    engine.Alarm
		code     code
		after    int // steps
	}{
		{"at once", eager{}, engine.Alarm{}, busy, 0},
		{"after so many steps", eager{}, engine.Alarm{Steps: 20, Quiet: never}, busy, 20},
		{"after so many quiet steps", eager{}, engine.Alarm{Steps: never, Quiet: 10}, append(times(25, add(x)), times(50, load(x))...), 35},
		{"when nothing else can run", eager{}, engine.Alarm{Steps: never, Quiet: never}, busy, 50},
		{"in place of a livelock", eager{}, engine.Alarm{Steps: never, Quiet: never}, times(1500, load(x)), 1000},
		{"last, under Serial", engine.Serial{}, engine.Alarm{}, busy, 50},
	} {
		r := begin(engine.Config{Strategy: c.strategy, Limit: 1000}, 0)
		r.Arm(r.SpawnDaemon(), op.TimerFire, nil, c.alarm)
		after := -1
		finish(r, func() { after = r.Steps - 1 }, c.code)
		if after != c.after || verdict(r) != "ok" {
			t.Errorf("%s: %s, and it rang after %d steps, want %d", c.name, verdict(r), after, c.after)
		}
	}
}

func TestADaemonIsNeitherBusyNorStuck(t *testing.T) {
	r := begin(engine.Config{}, 0)
	clock := r.SpawnDaemon()
	r.Arm(clock, op.TimerFire, nil, engine.Alarm{})
	if !r.Busy() {
		t.Error("not busy, though goroutine 0 can run")
	}
	wantNext(t, r.Block(), clock.ID)
	if r.Busy() {
		t.Error("busy with only a daemon")
	}
	r.Disarm(clock)
	if r.Next() != nil || verdict(r) != "deadlock" || clock.Stuck() {
		t.Errorf("%s, with the daemon as %+v", verdict(r), clock)
	}
}
