//go:build !linux || !(amd64 || arm64)

package native

import (
	"time"

	"github.com/heddle-go/heddle/internal/machine/network"
)

// Here no system call is answered, so the hooks abandon a run that opens a socket or a pipe.

func installNetwork() {}

func hasInput(int, time.Duration) bool { return true }

func removeNode(network.Address) {}
