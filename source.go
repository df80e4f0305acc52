// Package heddle is the root of Heddle, a deterministic concurrency model
// checker. It has no API: tests call package checks, code under test is written
// on package sched, and the command heddle checks code that knows of neither.
package heddle

import (
	"embed"

	"github.com/heddle-go/heddle/internal/toolchain/toolexec"
)

// These trees travel into users' test binaries, so they may import only each
// other and the standard library. Only the module's root can embed them all.
//
//go:embed sched internal/engine internal/machine internal/search
//go:embed internal/report internal/harness internal/text
var source embed.FS

func init() { toolexec.Source = source }
