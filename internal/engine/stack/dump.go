package stack

import (
	"runtime"
	"strconv"
	"strings"
)

// Goroutine is one goroutine of a dump made by runtime.Stack.
type Goroutine struct {
	ID     uint64
	State  string // such as "running" or "chan receive"
	Frames []Frame
}

// All returns every goroutine of the process.
func All() []Goroutine {
	for size := 1 << 16; ; size *= 4 {
		buf := make([]byte, size)
		if n := runtime.Stack(buf, true); n < size || size >= 1<<28 {
			return Parse(string(buf[:n]))
		}
	}
}

// Parse reads the output of runtime.Stack, skipping what it does not know.
func Parse(dump string) []Goroutine {
	var all []Goroutine
	function := ""
	for line := range strings.Lines(dump) {
		line = strings.TrimRight(line, "\n")
		switch {
		case strings.HasPrefix(line, "goroutine "):
			number, rest, _ := strings.Cut(line[len("goroutine "):], " ")
			id, _ := strconv.ParseUint(number, 10, 64)
			_, state, _ := strings.Cut(rest, "[")
			if end := strings.IndexAny(state, ",]"); end >= 0 {
				state = state[:end]
			}
			all = append(all, Goroutine{ID: id, State: state})
		case !strings.HasPrefix(line, "\t"):
			function = line
		case len(all) > 0 && !strings.HasPrefix(function, "created by "):
			position, _, _ := strings.Cut(line[1:], " +0x")
			if colon := strings.LastIndex(position, ":"); colon >= 0 {
				n, _ := strconv.Atoi(position[colon+1:])
				g := &all[len(all)-1]
				g.Frames = append(g.Frames, Frame{function, position[:colon], n})
			}
		}
	}
	return all
}
