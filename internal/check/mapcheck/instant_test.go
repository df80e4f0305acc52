package mapcheck

import (
	"fmt"
	"strings"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/model"
)

var countingOps = []string{"Len", "IsEmpty", "ContainsValue"}

// With the whole map as one state, porcupine does not decide this in ten seconds.
func TestClearBesideStoreAllsIsDecided(t *testing.T) {
	text := "10-13 Clear; 14-17 Len = 9; 9-11 StoreAll 0 1 1 1 2 3 3 1 4 2; 12-16 StoreAll 0 3 5 1 6 2 7 2 8 3; 8-15 Swap 0 3 = false; 50-51 Len = 9"
	for key, value := range []int{3, 1, 3, 1, 2, 1, 2, 2, 3} {
		text += fmt.Sprintf("; %d-%d Load %d = %d true", 20+2*key, 21+2*key, key, value)
	}
	c, h := newContracts(nil, countingOps), parse(text)
	c.findKeys(h)
	if !manyParallelStores(h) || c.checkWeak(h, time.Minute) != model.Linearizable || !c.atInstants(h, time.Minute) {
		t.Error("it is left to a search of the whole map")
	}
}

func TestInstantsProveOnlyWhatIsTrue(t *testing.T) {
	proved, refuted := 0, 0
	for seed := range uint64(20_000) {
		r := rng.Stream(rng.Mix(seed, 0))
		var calls []string
		for range 3 + r.Intn(5) {
			start := r.Intn(12)
			key := r.Intn(3)
			value := 1 + r.Intn(2)
			ok := r.Intn(2) == 0
			calls = append(calls, fmt.Sprintf("%d-%d ", start, start+r.Intn(5))+[]string{
				fmt.Sprint("Store ", key, value), fmt.Sprint("Store ", key, value), fmt.Sprint("Delete ", key), "Clear",
				fmt.Sprint("StoreAll ", key, value, (key+1)%3, 1), fmt.Sprint("Len = ", r.Intn(4)), fmt.Sprint("Len = ", r.Intn(2)),
				fmt.Sprint("IsEmpty = ", ok), fmt.Sprint("ContainsValue ", value, " = ", ok),
			}[r.Intn(9)])
		}
		c, h := newContracts(nil, countingOps), parse(strings.Join(calls, "; "))
		c.findKeys(h)
		if c.checkWeak(h, time.Minute) != model.Linearizable {
			continue
		}
		switch short, whole := c.atInstants(h, time.Minute), c.checkAtomic(h, c.atomic, time.Minute); {
		case short && whole != model.Linearizable:
			t.Fatalf("%s is %v", strings.Join(calls, "; "), whole)
		case short:
			proved++
		case whole == model.NotLinearizable:
			refuted++
		}
	}
	if proved < 1000 || refuted < 100 {
		t.Errorf("only %d histories were proved, and %d refuted", proved, refuted)
	}
}
