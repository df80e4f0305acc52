package slow

import (
	"crypto/sha256"
	"testing"
	"time"
)

// On the virtual clock this takes hours, in few steps.
func TestWorksForAWhile(*testing.T) {
	data := make([]byte, 1<<26)
	for start := time.Now(); time.Since(start) < 100*time.Millisecond; {
		sha256.Sum256(data)
	}
}
