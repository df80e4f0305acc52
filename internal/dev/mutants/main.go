// Command mutants runs the generic check on each mutant in testdata/mutants, on
// one core, and prints how soon it was caught beside what a stress run on real
// goroutines catches in the same time. It exits with 1 if a harmful mutant
// survives or a harmless one is caught.
//
// With -strategies it compares the search strategies instead, on the mutants and
// on the bugs of testdata/twins. With -fuzz it compares go test -fuzz with and
// without the guidance of interleavings.
package main

import (
	"cmp"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/dev/mutants/mutant"
)

// A plan is what the flags ask for.
type plan struct {
	budget
	quick      bool
	fuzz       bool
	names      *regexp.Regexp
	stress     time.Duration
	strategies []string
	jobs       int
	output     string
}

func main() {
	p, err := parsePlan(os.Args[1:], os.Stderr)
	if err == nil {
		err = p.run(os.Stdout)
	}
	if err == nil || errors.Is(err, flag.ErrHelp) {
		return
	}
	fmt.Fprintln(os.Stderr, "mutants:", err)
	if errors.Is(err, errUnexpected) {
		os.Exit(1)
	}
	os.Exit(2)
}

func parsePlan(args []string, help io.Writer) (plan, error) {
	p := plan{names: regexp.MustCompile("")}
	flags := flag.NewFlagSet("mutants", flag.ContinueOnError)
	flags.BoolVar(&p.quick, "quick", false, "only the mutants marked Quick")
	flags.Func("run", "only the bugs whose name matches this `regexp`, such as ^jdk8 or ^twins/locks", func(s string) (err error) {
		p.names, err = regexp.Compile(s)
		return err
	})
	flags.Func("strategies", "compare the strategies in this `list`, such as auto,pct, or all", func(s string) (err error) {
		p.strategies, err = parseStrategies(s)
		return err
	})
	flags.BoolVar(&p.fuzz, "fuzz", false, "compare fuzzing with and without the guidance of interleavings")
	flags.IntVar(&p.firstSeed, "seed", 1, "the first seed")
	flags.IntVar(&p.seeds, "seeds", 0, "searches for each bug, each from the next seed (default 1, or 20 with -strategies)")
	flags.DurationVar(&p.time, "time", 0, "most time for one search (default 1m, or 1s with -strategies and no -runs)")
	flags.Int64Var(&p.runs, "runs", 0, "most schedules for one search, which unlike time is the same on a busy machine")
	flags.DurationVar(&p.stress, "stress", 0, "least time for one stress run, which otherwise gets what the search took")
	flags.IntVar(&p.jobs, "jobs", runtime.NumCPU(), "searches side by side with -strategies")
	flags.StringVar(&p.output, "build", "", "only build, into this `file`, a heddle that has the mutants as subjects")
	flags.SetOutput(io.Discard)
	switch err := flags.Parse(args); {
	case errors.Is(err, flag.ErrHelp):
		flags.SetOutput(help)
		flags.PrintDefaults()
		return p, err
	case err != nil:
		return p, fmt.Errorf("%w; -h lists the flags", err)
	case flags.NArg() > 0:
		return p, fmt.Errorf("unexpected argument %q; choose mutants with -run", flags.Arg(0))
	case p.firstSeed < 0 || p.seeds < 0 || p.time < 0 || p.runs < 0 || p.stress < 0 || p.jobs < 1:
		return p, errors.New("-seed, -seeds, -time, -runs and -stress must not be negative, and -jobs must be positive")
	}
	if p.strategies != nil {
		p.seeds = cmp.Or(p.seeds, 20)
		if p.runs == 0 {
			p.time = cmp.Or(p.time, time.Second)
		}
	}
	p.seeds, p.time = cmp.Or(p.seeds, 1), cmp.Or(p.time, time.Minute)
	return p, nil
}

func (p plan) run(w io.Writer) error {
	clone, err := findClone()
	if err != nil {
		return err
	}
	mutants, twins, err := p.choose(clone.root)
	if err != nil {
		return err
	}
	files, err := withMutants(clone.root, mutants)
	if err != nil {
		return err
	}
	fmt.Fprintf(os.Stderr, "building %d mutants and %d twins\n", len(mutants), len(twins))
	if p.output != "" {
		output, err := filepath.Abs(p.output)
		if err != nil {
			return err
		}
		return clone.runGo(files, "build", "-o", output, "./cmd/heddle")
	}
	if err := files.apply(clone.root, skipShrinking); err != nil {
		return err
	}
	var bugs []bug
	for _, m := range mutants {
		bugs = append(bugs, bug{name: m.Name, harmless: m.Harmless, dir: clone.bin, command: []string{clone.binary("heddle"), "check", m.Name}})
	}
	if p.fuzz {
		return compareFuzzers(w, clone, files, bugs, p.budget)
	}
	if err := clone.runGo(files, "build", "-o", clone.bin, "./cmd/heddle"); err != nil {
		return err
	}
	if p.strategies == nil {
		if err := clone.runGo(files, "build", "-o", clone.bin, "./internal/dev/stress"); err != nil {
			return err
		}
		return compareWithStress(w, bugs, p.budget, stresser{clone.binary("stress"), p.stress})
	}
	twinBugs, err := clone.buildTwins(twins)
	if err != nil {
		return err
	}
	return compareStrategies(w, append(bugs, twinBugs...), p.strategies, p.budget, p.jobs)
}

// choose returns the mutants and the twins that p asks for.
func (p plan) choose(root string) (mutants []mutant.Mutant, twins []twin, err error) {
	mutants, err = mutant.Load(root)
	if err != nil {
		return nil, nil, err
	}
	comparing := p.strategies != nil
	mutants = slices.DeleteFunc(mutants, func(m mutant.Mutant) bool {
		return p.quick && !m.Quick || (comparing || p.fuzz) && m.Harmless || !p.names.MatchString(m.Name)
	})
	if comparing && !p.quick {
		twins, err = findTwins(root)
		if err != nil {
			return nil, nil, err
		}
		twins = slices.DeleteFunc(twins, func(t twin) bool { return !p.names.MatchString(t.String()) })
	}
	if len(mutants)+len(twins) == 0 {
		return nil, nil, fmt.Errorf("nothing matches %q; a mutant's name is a folder and a file in testdata/mutants, as in jdk8-stale-miss", p.names)
	}
	return mutants, twins, nil
}
