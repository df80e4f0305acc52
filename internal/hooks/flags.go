package hooks

import (
	"slices"
	"strings"
)

const module = "github.com/heddle-go/heddle/"

// uninstrumented lists the packages that run between two steps of a test. They
// read the words that its goroutines wait on, which is no race of the test's.
var uninstrumented = []string{
	module + "internal/op",
	module + "internal/engine",
	module + "internal/strategy",
	module + "internal/exhaustive",
	module + "internal/native",
	module + "internal/gotest",
}

// keepIntrinsics lists the trees of the standard library in which the compiler
// may turn calls into instructions. Anywhere else it would do so to the
// functions of sync/atomic, and skip their hooks.
var keepIntrinsics = []string{
	"runtime", "internal/runtime", "internal/abi", "internal/bytealg", "internal/chacha8rand", "internal/cpu",
	"internal/strconv", "math", "crypto", "hash", "compress", "simd", "vendor",
}

// compilerFlags returns the flags to compile a package with, given those that
// the go command chose.
func compilerFlags(importPath string, flags []string, added bool) []string {
	ours := slices.Contains(uninstrumented, importPath)
	intrinsics := ours || slices.Contains(flags, "-std") && slices.ContainsFunc(keepIntrinsics, func(tree string) bool {
		return importPath == tree || strings.HasPrefix(importPath, tree+"/")
	})
	flags = slices.DeleteFunc(slices.Clone(flags), func(flag string) bool {
		return added && flag == "-complete" || // added files declare functions without a body
			ours && flag == "-race" ||
			!intrinsics && strings.HasPrefix(flag, "-c=") // -d rules out a concurrent back end
	})
	if !intrinsics {
		flags = append(flags, "-d=ssa/intrinsics/off")
	}
	return flags
}
