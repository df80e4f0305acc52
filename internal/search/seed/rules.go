package seed

import (
	"slices"

	"github.com/heddle-go/heddle/internal/engine"
)

// Rules are written as a list of numbers, less the zeros at its end, and then the
// sites. A new rule goes at the end of the list, with zero for what was before it.
const (
	editionRule = iota // 0 is the second, which most schedules that have rules are of
	racesRule
	freshRule
	stallsRule
	hurriedRule
	lingersRule
	ruleCount
)

// putRules writes the rules if the token needs them, and reports whether it does.
func putRules(w *bitWriter, rules engine.Rules) bool {
	if rules.Original() {
		return false
	}
	numbers := make([]int, ruleCount)
	numbers[editionRule] = oneIf(rules.Edition != engine.Second)
	numbers[racesRule] = int(rules.Races)
	numbers[freshRule] = oneIf(rules.Fresh)
	numbers[stallsRule] = int(rules.Stalls)
	numbers[hurriedRule] = oneIf(rules.Hurried)
	numbers[lingersRule] = oneIf(rules.Lingers)
	for len(numbers) > 0 && numbers[len(numbers)-1] == 0 {
		numbers = numbers[:len(numbers)-1]
	}
	putAll(w, numbers)
	w.number(uint64(len(rules.Sites)))
	for _, site := range rules.Sites {
		w.bits(uint64(site), engine.SiteBits)
	}
	return true
}

func takeRules(r *bitReader) (rules engine.Rules) {
	var numbers [ruleCount]int
	written := takeAll[int](r)
	copy(numbers[:], written)
	rules.Edition = engine.Second
	if numbers[editionRule] == 1 {
		rules.Edition = engine.First
	}
	rules.Races = engine.Races(numbers[racesRule])
	rules.Fresh = numbers[freshRule] == 1
	rules.Timing = engine.Timing{Stalls: engine.Stalls(numbers[stallsRule]), Hurried: numbers[hurriedRule] == 1, Lingers: numbers[lingersRule] == 1}
	for range r.count() {
		rules.Sites = append(rules.Sites, engine.Site(r.bits(engine.SiteBits)))
	}
	known := len(written) <= ruleCount && numbers[editionRule] <= 1 && numbers[racesRule] <= int(engine.RacesOnly) && numbers[freshRule] <= 1
	known = known && numbers[stallsRule] <= int(engine.TimeoutWins) && numbers[hurriedRule] <= 1 && numbers[lingersRule] <= 1
	r.bad = r.bad || !known || !slices.IsSorted(rules.Sites)
	return rules
}

func oneIf(b bool) int {
	if b {
		return 1
	}
	return 0
}
