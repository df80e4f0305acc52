package toolexec

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/toolchain/stdpatch"
)

// What the coverage tool writes under -covermode=atomic, which -race implies.
var (
	counterAdd   = regexp.MustCompile(`\b_cover_atomic_\.AddUint32\(&(\w+\[\d+\]), 1\)`)
	counterStore = regexp.MustCompile(`\b_cover_atomic_\.StoreUint32\(&(\w+\[\d+\]), (\w+)\)`)
)

// covered reports whether the files are the output of the coverage tool.
func covered(c stdpatch.Compilation) bool {
	return slices.ContainsFunc(c.Flags, func(flag string) bool { return strings.HasPrefix(flag, "-coveragecfg=") })
}

// plainCounters returns text with its coverage counters kept by plain writes,
// which the race detector passes over. As atomics they would be steps: a seed
// would not replay without -cover, no loop would be a spin, and races would be hidden.
func plainCounters(text []byte) []byte {
	return counterStore.ReplaceAll(counterAdd.ReplaceAll(text, []byte("${1}++")), []byte("$1 = $2"))
}

// withPlainCounters returns files, with a copy in dir for each that has atomic counters.
func withPlainCounters(files []string, dir string) ([]string, error) {
	files = slices.Clone(files)
	for i, file := range files {
		text, err := os.ReadFile(file)
		if err != nil {
			return nil, err
		}
		if !counterAdd.Match(text) {
			continue
		}
		if err := os.MkdirAll(dir, 0o777); err != nil {
			return nil, err
		}
		files[i] = filepath.Join(dir, filepath.Base(file))
		if err := os.WriteFile(files[i], plainCounters(text), 0o666); err != nil {
			return nil, err
		}
	}
	return files, nil
}
