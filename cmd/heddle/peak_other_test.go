//go:build !linux

package main

import (
	"os"
	"testing"
)

func peakMiB(tb testing.TB, _ *os.ProcessState) float64 {
	tb.Skip("a process's peak of memory is read only on Linux")
	return 0
}
