package linear

import (
	"fmt"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

// A seed from before there were forms must give the scenario that it gave then.
func TestOnlyARefinedSeedGivesForms(t *testing.T) {
	plain, subject := counterSubject(false, nil), counterSubject(false, nil)
	subject.Ops[0].Forms = Cancelled
	before, now := New(plain, coro.New()), New(subject, coro.New())
	cancelled := 0
	for seed := uint64(1); seed <= 100; seed++ {
		want := fmt.Sprint(before.Generate(seed))
		refined := fmt.Sprint(now.Generate(seed | scenario.Refined))
		if got := fmt.Sprint(now.Generate(seed)); got != want || strings.ReplaceAll(refined, scenario.Cancelled, "") != want {
			t.Fatalf("seed %d gives %s, and refined %s; want %s", seed, got, refined, want)
		}
		cancelled += strings.Count(refined, scenario.Cancelled)
	}
	if cancelled < 20 {
		t.Errorf("only %d calls are cancelled", cancelled)
	}
}
