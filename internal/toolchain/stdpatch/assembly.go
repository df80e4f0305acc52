package stdpatch

import (
	_ "embed" // for swap
	"os"
	"path/filepath"
	"slices"
)

// swap is the only assembly that is added to the standard library.
//
//go:embed _source/runtime/swap_amd64.s
var swap []byte

// PatchAssembly returns the arguments to run the assembler with, in place of args. An
// added file is written to dir. It joins the runtime's own asm_amd64.s, both when the
// assembler lists a package's symbols and when it assembles that file.
func PatchAssembly(importPath string, args []string, dir string) ([]string, error) {
	isHost := func(arg string) bool { return filepath.Base(arg) == "asm_amd64.s" }
	if importPath != "runtime" || !slices.ContainsFunc(args, isHost) {
		return args, nil
	}
	file := filepath.Join(dir, "heddle_swap_amd64.s")
	return slices.Concat(args, []string{file}), os.WriteFile(file, swap, 0o666)
}
