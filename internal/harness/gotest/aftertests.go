package gotest

import (
	"fmt"
	"os"
	"strings"
	"sync"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/machine/fresh"
	"github.com/heddle-go/heddle/internal/machine/native"
)

// The code after m.Run expects each test to have run once, and the goroutines that
// it left to be there. In this process neither need hold. So where that code looks at
// the goroutines, as goleak does, or fails tests that passed, an ordinary run decides.

// aroundTests is called as m.Run begins, and what it returns as m.Run ends.
func (p *process) aroundTests() func(status *int) {
	if p.serving {
		native.Pause()
	}
	p.flags.began = true
	fresh.Watch(nil, nil)
	return func(status *int) {
		p.others.close()
		if _, isWorker := harness.Worker(); !isWorker && *status == 0 && (p.repeated || p.tornDown) {
			p.judgeAfterTests()
		}
	}
}

func (p *process) judgeAfterTests() {
	ordinary := sync.OnceValue(p.runAllInChild)
	look := func() {
		if end := ordinary(); end.testsPassed && end.status != 0 {
			fresh.Watch(nil, nil)
			fmt.Print(end.output, "heddle: that is how TestMain ends after an ordinary run of the tests\n")
			os.Exit(end.status)
		}
	}
	if !p.tornDown {
		look = nil
	}
	fresh.Watch(look, func(status int) int {
		if status != 0 && ordinary().testsPassed && ordinary().status == 0 {
			fmt.Println("heddle: TestMain failed only because the tests were repeated: it passes after an ordinary run of them")
			return 0
		}
		return status
	})
}

// An ordinaryEnd is how the binary ends when its tests run in the ordinary way.
type ordinaryEnd struct {
	testsPassed bool
	output      string // what follows the tests
	status      int
}

func (p *process) runAllInChild() (end ordinaryEnd) {
	text, state := runChild(unhooked, "-test.v=test2json", "-test.skip="+skipPattern(p.leftOut))
	_, end.output, end.testsPassed = strings.Cut(text, frameMark+"PASS\n")
	if state != nil {
		end.status = state.ExitCode()
	}
	return end
}
