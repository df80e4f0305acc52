//go:build !linux

package fresh

import (
	"os/exec"
	"time"
)

// Copy returns nil: only Linux has a fork that Heddle uses.
func Copy(Handler, time.Duration) *Source { return nil }

func serveWithForks(Handler) {}

func isolate(*exec.Cmd) {}

func describeEnd([]byte) string { return "" }

func sharedMemory(int) []byte { return nil }
