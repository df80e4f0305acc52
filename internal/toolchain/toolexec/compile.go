package toolexec

import (
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/toolchain/stdpatch"
)

// revision is part of the tools' identity. Raise it when compile or link changes
// its output for the same patches and the same embedded source.
const revision = 3

// testMain is the import path under which the main package that go test
// generates is compiled, so that the linker can be given another that imports it.
const testMain = "heddle/testmain"

// exportMain is added to that package, to make its main function the program's.
const exportMain = `package main

import _ "unsafe"

//go:linkname main main.main
`

// compile runs the compiler for the go command.
func compile(compiler tool, args []string) error {
	split := len(args)
	for split > 0 && strings.HasSuffix(args[split-1], ".go") {
		split--
	}
	c := stdpatch.Compilation{
		ImportPath: flagValue(args, "-p"),
		GoVersion:  flagValue(args, "-goversion"),
		Flags:      args[:split],
		Files:      args[split:],
	}
	output := flagValue(args, "-o")
	if c.ImportPath == "" || output == "" || len(c.Files) == 0 {
		return compiler.run(args...) // the go command is trying a flag
	}
	if c.ImportPath == "runtime" {
		noteColdBuild()
	}

	dir := filepath.Dir(output)
	var n note
	var err error
	switch _, embedded := EmbeddedDir(c.ImportPath); {
	case isTestMain(c):
		c.ImportPath, c.Flags = testMain, withFlagValue(c.Flags, "-p", testMain)
		n.Flags = targetFlags(c.Flags)
		export := filepath.Join(dir, "heddle_main.go")
		c.Files = slices.Concat(c.Files, []string{export})
		err = os.WriteFile(export, []byte(exportMain), 0o666)
	case covered(c):
		c.Files, err = withPlainCounters(c.Files, filepath.Join(dir, "counters"))
	case embedded:
		files := slices.DeleteFunc(slices.Clone(c.Files), func(file string) bool { return !Shipped(filepath.Base(file)) })
		n.Source, err = sumFiles(files, os.ReadFile)
	}
	if err != nil {
		return err
	}
	if err := compilePatched(compiler, c, filepath.Join(dir, "heddle")); err != nil {
		return err
	}
	if n.Source == "" && n.Flags == nil {
		return nil
	}
	return appendNote(output, n)
}

// compilePatched compiles c with package stdpatch's changes, with dir for scratch.
func compilePatched(compiler tool, c stdpatch.Compilation, dir string) error {
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return err
	}
	c, err := stdpatch.Patch(c, dir)
	if err != nil {
		return err
	}
	return compiler.run(slices.Concat(c.Flags, c.Files)...)
}

func isTestMain(c stdpatch.Compilation) bool {
	return c.ImportPath == "main" && slices.ContainsFunc(c.Files, func(file string) bool {
		return strings.HasPrefix(filepath.Base(file), "_testmain.")
	})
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
