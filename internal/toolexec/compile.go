package toolexec

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/carried"
	"github.com/heddle-go/heddle/internal/hooks"
)

// revision is part of the tools' identity. Raise it when compile changes its
// output for the same patches.
const revision = 1

// testMain is the import path under which the main package that go test
// generates is compiled, so that the linker can be given another that calls it.
const testMain = "heddle/testmain"

// compile runs the compiler for the go command.
func compile(compiler tool, args []string) error {
	split := len(args)
	for split > 0 && strings.HasSuffix(args[split-1], ".go") {
		split--
	}
	c := hooks.Compilation{
		ImportPath: flagValue(args, "-p"),
		GoVersion:  flagValue(args, "-goversion"),
		Flags:      args[:split],
		Files:      args[split:],
	}
	output := flagValue(args, "-o")
	if c.ImportPath == "" || output == "" || len(c.Files) == 0 {
		return compiler.run(args...) // the go command is trying a flag
	}
	if cold := os.Getenv(ColdVariable); cold != "" && c.ImportPath == "runtime" {
		_ = os.WriteFile(cold, nil, 0o666) // only a courtesy depends on it
	}

	var n note
	if isTestMain(c) {
		c.ImportPath, c.Flags = testMain, withFlagValue(c.Flags, "-p", testMain)
		n.Flags = targetFlags(c.Flags)
	} else if _, ok := carried.Dir(c.ImportPath); ok && !covered(c) {
		files := slices.DeleteFunc(slices.Clone(c.Files), func(file string) bool { return !carried.Shipped(filepath.Base(file)) })
		var err error
		if n.Source, err = carried.Sum(files, os.ReadFile); err != nil {
			return err
		}
	}
	if err := compilePatched(compiler, c, filepath.Join(filepath.Dir(output), "heddle")); err != nil {
		return err
	}
	if n.Source == "" && n.Flags == nil {
		return nil
	}
	return appendNote(output, n)
}

// compilePatched compiles c as package hooks wants it, with dir for scratch.
func compilePatched(compiler tool, c hooks.Compilation, dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	c, err := hooks.Patch(c, dir)
	if err != nil {
		return err
	}
	return compiler.run(slices.Concat(c.Flags, c.Files)...)
}

func isTestMain(c hooks.Compilation) bool {
	return c.ImportPath == "main" && slices.ContainsFunc(c.Files, func(file string) bool {
		return strings.HasPrefix(filepath.Base(file), "_testmain.")
	})
}

// covered reports whether the files are the output of the coverage tool.
func covered(c hooks.Compilation) bool {
	return slices.ContainsFunc(c.Flags, func(flag string) bool { return strings.HasPrefix(flag, "-coveragecfg=") })
}

// targetFlags picks the compiler's flags that all packages of a binary share.
func targetFlags(flags []string) []string {
	shared := []string{"-goversion", flagValue(flags, "-goversion")}
	for _, flag := range []string{"-race", "-msan", "-asan", "-shared", "-dynlink", "-linkshared"} {
		if slices.Contains(flags, flag) {
			shared = append(shared, flag)
		}
	}
	return shared
}
