package main

import (
	"os"
	"syscall"
	"testing"
)

// peakMiB returns the most memory that a process had.
func peakMiB(_ testing.TB, state *os.ProcessState) float64 {
	return float64(state.SysUsage().(*syscall.Rusage).Maxrss) / 1024
}
