package main

import (
	"io"

	_ "github.com/heddle-go/heddle" // the source that goes into test binaries
	"github.com/heddle-go/heddle/internal/toolchain/launch"
	"github.com/heddle-go/heddle/internal/toolchain/toolexec"
)

const testUsage = `usage: heddle test [go test flags] [-heddle.NAME=VALUE ...] [packages]

Test runs ordinary Go tests and examples, each under many schedules. It takes the
flags and packages of go test, and changes no file of the module but saved failures.

A test that starts no goroutine runs once. One that Heddle cannot control runs
once in the ordinary way, and is listed as unchecked. By default each other test
gets 10,000 schedules or a few seconds: set -heddle.runs or -heddle.time for more.
Plain reads and writes are checked only with -race.
`

func runTest(args []string, stdout, stderr io.Writer) int {
	return launch.Test(args, stdout, stderr)
}

// runTool is what the go command calls in place of each of its tools.
func runTool(args []string, stdout, stderr io.Writer) int {
	return toolexec.Run(args, stdout, stderr)
}
