// Heddle is a deterministic concurrency model checker for Go.
package main

import (
	"fmt"
	"os"
)

func main() {
	switch {
	case len(os.Args) > 1 && os.Args[1] == "test":
		os.Exit(runTest(os.Args[2:], os.Stdout, os.Stderr))
	case len(os.Args) > 1 && os.Args[1] == "toolexec":
		os.Exit(runTool(os.Args[2:], os.Stdout, os.Stderr))
	}
	fmt.Fprint(os.Stderr, testUsage)
	os.Exit(2)
}
