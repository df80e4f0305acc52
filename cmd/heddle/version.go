package main

import (
	"fmt"
	"io"
	"runtime"
	"runtime/debug"
)

const versionUsage = `usage: heddle version

Version prints the version of Heddle, and of the Go that built it.
`

func runVersion(args []string, stdout, stderr io.Writer) int {
	if len(args) > 0 {
		return refuse(stderr, fmt.Errorf("version takes no arguments, but got %.80q", args[0]))
	}
	version := "(devel)"
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "" {
		version = info.Main.Version
	}
	say(stdout, fmt.Sprintf("heddle %s %s %s/%s", version, runtime.Version(), runtime.GOOS, runtime.GOARCH))
	return statusClean
}
