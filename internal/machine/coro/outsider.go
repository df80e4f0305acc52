package coro

import (
	"bytes"
	"runtime"
	"strconv"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
)

// checkedSteps is how many of a machine's first steps are checked for coming
// from a goroutine that the program started with a plain go statement. The
// check takes microseconds, and such a mistake shows at once.
const checkedSteps = 200

// fromInside reports whether the caller is the running goroutine of the run.
//
//go:norace
func (m *Machine) fromInside() bool {
	if m.checksLeft <= 0 && m.outsider.Load() == nil {
		return true
	}
	if goroutineID() == m.running.id {
		m.checksLeft--
		return true
	}
	file, line := stack.UserLine(stack.Current())
	m.outsider.CompareAndSwap(nil, &engine.Abandoned{
		Reason: "a goroutine that was not started with sched.Go used the scheduler", File: file, Line: line,
	})
	return false
}

func goroutineID() uint64 {
	var buf [32]byte
	fields := bytes.Fields(buf[:runtime.Stack(buf[:], false)])
	id, _ := strconv.ParseUint(string(fields[1]), 10, 64)
	return id
}
