package catalog

import (
	"crypto/sha256"
	"fmt"
	"testing"

	"github.com/heddle-go/heddle/internal/machine/coro"
)

// A printed seed may hold just the number of its scenario, so those of the first
// edition must go on standing for the same calls. The digests were taken from it.
func TestSeedsOfTheFirstEditionGiveTheSameScenarios(t *testing.T) {
	for name, want := range map[string]string{
		"jdk6": "c5b94c4a57377908", "jdk7": "7a4aef55e2588127", "jdk8": "2873c383de49c403", "lost-in-resize": "24a1f5089b87c2ee",
	} {
		subject, _ := Find(name)
		machine, digest := coro.New(), sha256.New()
		run := subject.Start(machine)
		stalled := machine.Supervise(func() {
			for seed := range uint64(200) {
				sc := run.Generate(1 + seed*20_000_003)
				fmt.Fprintln(digest, sc.Variant, len(sc.Before), len(sc.Parallel), len(sc.After))
				for _, call := range sc.Calls() {
					fmt.Fprintln(digest, call.Op, call.Args)
				}
			}
		})
		if got := fmt.Sprintf("%.8x", digest.Sum(nil)); stalled != nil || got != want {
			t.Errorf("%s: the digest is %s, want %s (%v)", name, got, want, stalled)
		}
	}
}
