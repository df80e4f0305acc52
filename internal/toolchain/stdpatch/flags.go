package stdpatch

import (
	"slices"
	"strings"
)

const module = "github.com/heddle-go/heddle/"

// uninstrumented lists the packages that run between two steps of a test. They
// read the words that its goroutines wait on, which is no race of the test's.
var uninstrumented = []string{
	module + "internal/engine/op",
	module + "internal/engine",
	module + "internal/search/strategy",
	module + "internal/search/exhaustive",
	module + "internal/check/fuzz",
	module + "internal/machine/native",
	module + "internal/harness/gotest",
}

// compilerFlags returns the flags to compile a package with, given those that
// the go command chose.
func compilerFlags(c Compilation, added bool) []string {
	ours := slices.Contains(uninstrumented, c.ImportPath)
	// Intrinsics would skip the hooks of the free functions of sync/atomic. The
	// standard library calls those only where they are to take no step.
	test := slices.ContainsFunc(c.Files, func(file string) bool { return strings.HasSuffix(file, "_test.go") })
	intrinsics := ours || slices.Contains(c.Flags, "-std") && !test
	flags := slices.DeleteFunc(slices.Clone(c.Flags), func(flag string) bool {
		return added && flag == "-complete" || // added files declare functions without a body
			ours && flag == "-race" ||
			!intrinsics && strings.HasPrefix(flag, "-c=") // -d rules out a concurrent back end
	})
	if !intrinsics {
		flags = append(flags, "-d=ssa/intrinsics/off")
	}
	return flags
}
