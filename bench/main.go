// Command bench measures jdk8 beside sync.Map, a map under a sync.RWMutex, xsync
// and a copy of itself with the scheduler hook compiled out, on all cores. Run it
// from the root of the repository:
//
//	go -C bench run .
//
// The contenders take short turns. Each figure is the median over the rounds of
// jdk8's rate divided by the other's in the same round, so above 1 jdk8 is ahead.
package main

import (
	"flag"
	"fmt"
	"io"
	"os"
	"regexp"
	"runtime"
	"strconv"
	"time"
)

// A plan says what to measure, and for how long.
type plan struct {
	sizes  []int
	rows   *regexp.Regexp
	rounds int
	turn   time.Duration
}

func main() {
	p := plan{sizes: []int{1_000, 1_000_000}, rows: regexp.MustCompile("")}
	flag.Func("run", "measure only the rows that match this `regexp`, such as 'int 1000 .*reads'", func(s string) (err error) {
		p.rows, err = regexp.Compile(s)
		return err
	})
	flag.IntVar(&p.rounds, "rounds", 20, "turns for each contender in each row")
	flag.DurationVar(&p.turn, "turn", 20*time.Millisecond, "length of a turn")
	hook := flag.Bool("hook", true, "measure the scheduler hook, which needs the go command and this folder")
	flag.Parse()
	if flag.NArg() > 0 || p.rounds < 1 || p.turn <= 0 {
		fmt.Fprintln(os.Stderr, "bench: takes no arguments, and -rounds and -turn must be positive")
		os.Exit(2)
	}
	var err error
	if *hook && unhooked[int]() == nil {
		err = rerunWithUnhooked(os.Args[1:])
	} else {
		err = p.run(os.Stdout)
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "bench:", err)
		os.Exit(1)
	}
}

func (p plan) run(w io.Writer) error {
	t := &table{w: w}
	t.printf("%s %s/%s, %d cores\n\n", runtime.Version(), runtime.GOOS, runtime.GOARCH, runtime.GOMAXPROCS(0))
	var names []string
	for _, c := range contenders[int]() {
		names = append(names, c.name)
	}
	t.header(names)
	for _, size := range p.sizes {
		measure(p, t, "int", size, func(i int) int { return i })
		measure(p, t, "string", size, func(i int) string { return "benchmark-key-" + strconv.Itoa(i) })
	}
	t.footer(names)
	return t.err
}
