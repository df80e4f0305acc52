package mapcheck

import (
	"fmt"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/sched"
)

// saturatingKeys is how many keys show whether a map that drops entries has stopped growing.
const saturatingKeys = 4096

// capacity returns how many entries the map holds at most, if it is a cache that a scenario
// could fill, and otherwise 0. A cache stops growing. A map that drops entries and
// goes on growing has a bug, for the search to report.
func (p *prober) capacity() (int, error) {
	most := min(defaultFill+spareKeys, p.dictionary.keys.distinct())
	if p.reader.manyKeys() || p.reader.effect != reads || p.holds(most) == most {
		return 0, nil
	}
	for most < saturatingKeys && p.hasKey(most) {
		most++
	}
	full := p.holds(most)
	switch {
	case full == most || full > p.holds(most/2):
		return 0, nil
	case full == 0 || p.holds(full) != full:
		return 0, fmt.Errorf("the map drops entries before it is full, at %d, so it cannot be told which it should hold: use checks.Object", full)
	}
	return full, nil
}

func (p *prober) hasKey(number int) bool {
	return p.dictionary.admit(named("Load"), history.Call{Op: "Load", Args: []int{number}}, 0) == nil
}

// holds gives a new map n entries, and returns how many it then has. If it fails, that is n.
func (p *prober) holds(n int) int {
	held := 0
	returned := p.run(0, func(s sched.Scheduler) {
		instance := p.newMap(s)
		for key := range n {
			p.call(p.writer, instance, p.writer.argsFor(key, 1))
		}
		for key := range n {
			if p.call(p.reader, instance, p.reader.argsFor(key, 1)).OK {
				held++
			}
		}
	})
	if !returned {
		return n
	}
	return held
}
