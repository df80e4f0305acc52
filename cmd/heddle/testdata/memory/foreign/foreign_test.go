//go:build cgo

package foreign

import (
	"testing"

	"memory/twin"
)

func TestBuggy(t *testing.T) { programs.Run(t, false) }
func TestFixed(t *testing.T) { programs.Run(t, true) }

var programs = twin.Programs{{"assertion-beside-c", func(t *testing.T, fixed bool) {
	var n int32
	calls = 0
	twin.Together(fixed, func() { Count(&n) }, func() { Count(&n) })
	if n != 2 || calls != 2 {
		t.Errorf("counted %d and %d", n, calls)
	}
}}}
