// Command stress runs a built-in subject's generated scenarios on real
// goroutines, on every core, and judges their histories as heddle check does.
// It is the baseline that the mutants command compares the checker with.
//
//	stress [-seed N] [-time D] SUBJECT
//
// It exits with 1 if it sees a wrong history, a panic or a hang.
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"sync/atomic"
	"time"

	"github.com/heddle-go/heddle/internal/catalog"
	"github.com/heddle-go/heddle/internal/engine/rng"
	"github.com/heddle-go/heddle/internal/machine/coro"
	"github.com/heddle-go/heddle/internal/search/scenario"
)

const (
	// scenarioRuns keeps the cost of drawing a scenario small beside running it.
	scenarioRuns = 32
	// hang is how long a run of a few microseconds may take.
	hang = 2 * time.Second
)

func main() {
	seed := flag.Uint64("seed", 1, "where the scenarios start")
	limit := flag.Duration("time", time.Second, "how long to go on")
	flag.Parse()
	subject, ok := catalog.Find(flag.Arg(0))
	if !ok {
		fmt.Fprintf(os.Stderr, "stress: unknown subject %q; heddle list names them\n", flag.Arg(0))
		os.Exit(3) // the runtime exits with 2 when a subject crashes it
	}
	var runs atomic.Int64
	done := make(chan error)
	go func() { done <- stress(subject, *seed, *limit, &runs) }()
	if err := watch(done, &runs); err != nil {
		fmt.Printf("caught in run %d: %v\n", runs.Load()+1, err)
		os.Exit(1)
	}
	fmt.Printf("missed in %d runs\n", runs.Load())
}

func stress(subject catalog.Subject, seed uint64, limit time.Duration, runs *atomic.Int64) error {
	program, seeds := subject.Start(coro.New()), rng.Stream(seed)
	for start := time.Now(); time.Since(start) < limit; {
		sc := program.Generate(seeds.Uint64() | scenario.Refined)
		for range scenarioRuns {
			if err := program.Stress(sc); err != nil {
				return err
			}
			runs.Add(1)
		}
	}
	return nil
}

// watch returns what done gives, or an error once runs has stopped rising.
func watch(done <-chan error, runs *atomic.Int64) error {
	for {
		before := runs.Load()
		select {
		case err := <-done:
			return err
		case <-time.After(hang):
			if runs.Load() == before {
				return errors.New("it hangs")
			}
		}
	}
}
