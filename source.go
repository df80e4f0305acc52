// Package heddle is the root of Heddle, a deterministic concurrency model
// checker. It has no API: tests call package checks, code under test is written
// on package sched, and the command heddle checks code that knows of neither.
package heddle

import (
	"embed"

	"github.com/heddle-go/heddle/internal/toolchain/toolexec"
)

// Only a package at the root of the module can embed both trees.
//
//go:embed sched internal
var source embed.FS

func init() { toolexec.Source = source }
