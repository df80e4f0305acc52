package differential

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
)

// A verb is what an instruction does. The interpreter says what each means.
type verb string

// An instruction acts on one of two objects of its kind. Some run a body meanwhile, as Lock does.
type instruction struct {
	verb          verb
	object, value int
	body          []instruction
}

// A program is a few threads, of which the first starts the others and at its end waits for them.
type program struct {
	threads  [][]instruction
	capacity [2]int // of the channels
	counts   bool   // after that wait, it counts the goroutines
}

// families are verbs that act on each other. A program draws on only a few families,
// so that its threads meet. A verb that is listed twice is drawn twice as often.
var families = [][]verb{
	{"Load", "Store", "Add", "Swap", "CAS", "Value"},
	{"send", "send", "receive", "receive", "close", "len", "try send", "try receive"},
	{"send", "receive", "close", "select", "select", "select or default"},
	{"Lock", "Lock", "TryLock"},
	{"RLock", "RLock", "RW.Lock", "RW.Lock", "TryRLock", "RW.TryLock"},
	{"Cond.Wait", "Signal", "Broadcast"},
	{"round", "round", "Wait"},
	{"Once"},
	{"Put", "Put", "Get"},
	{"LoadOrStore", "LoadAndDelete"},
	{"cancel", "Err", "Done", "Done or receive", "context.AfterFunc"},
	{"Stop", "Reset", "poll timer", "Sleep"},
	{"Sleep", "After or receive", "AfterFunc", "WithTimeout", "tick", "send", "Load"},
}

var (
	// nesting verbs have a body.
	nesting = []verb{"Lock", "TryLock", "RLock", "RW.Lock", "TryRLock", "RW.TryLock", "round", "Once", "AfterFunc", "context.AfterFunc"}
	// timing verbs each make a timer of their own, and sharing verbs use the program's.
	timing  = []verb{"Sleep", "After or receive", "AfterFunc", "WithTimeout", "tick"}
	sharing = []verb{"Stop", "Reset", "poll timer"}
	// spawning verbs may start a goroutine that no thread waits for.
	spawning = []verb{"AfterFunc", "context.AfterFunc", "WithTimeout"}
)

// cost is how much of a program's size v takes, so that dpor can finish it. A
// context takes many steps, and a timer that fires conflicts with every step.
func (v verb) cost() int {
	switch {
	case v == "WithTimeout":
		return 4
	case v == "cancel", v == "context.AfterFunc", slices.Contains(timing, v):
		return 2
	}
	return 1
}

// generate returns the program with this number.
func generate(number int) program {
	random := rand.New(rand.NewPCG(uint64(number), 0))
	var verbs []verb
	for range 1 + random.IntN(3) {
		verbs = append(verbs, families[random.IntN(len(families))]...)
	}
	threads, left := 2+random.IntN(2), 5+random.IntN(3)
	if slices.Contains(verbs, "Sleep") { // the clock is the third
		threads = 2
	}
	p := program{threads: make([][]instruction, threads)}
	p.capacity = [2]int{random.IntN(2), random.IntN(3)}
	for i := 0; ; i++ {
		in := instruction{verb: verbs[random.IntN(len(verbs))], object: random.IntN(4) / 3, value: random.IntN(3)}
		left -= in.verb.cost()
		if left < 0 {
			break
		}
		code := &p.threads[i%len(p.threads)]
		for len(*code) > 0 && slices.Contains(nesting, (*code)[len(*code)-1].verb) && random.IntN(2) == 0 {
			code = &(*code)[len(*code)-1].body
		}
		*code = append(*code, in)
	}
	p.counts = random.IntN(8) == 0 && p.uses(spawning...) == 0
	return p
}

// uses returns how many of p's instructions have one of these verbs.
func (p program) uses(verbs ...verb) int { return count(slices.Concat(p.threads...), verbs) }

func count(code []instruction, verbs []verb) (n int) {
	for _, in := range code {
		n += count(in.body, verbs)
		if slices.Contains(verbs, in.verb) {
			n++
		}
	}
	return n
}

func (p program) String() string {
	text := fmt.Sprintf("channels of capacity %v; counts goroutines: %v", p.capacity, p.counts)
	for i, code := range p.threads {
		text += fmt.Sprintf("\nthread %d: %s", i, list(code))
	}
	return text
}

func list(code []instruction) string {
	var texts []string
	for _, in := range code {
		text := fmt.Sprintf("%s(%d, %d)", in.verb, in.object, in.value)
		if len(in.body) > 0 {
			text += " { " + list(in.body) + " }"
		}
		texts = append(texts, text)
	}
	return strings.Join(texts, "; ")
}
