package main

import (
	"crypto/sha256"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"

	"github.com/heddle-go/heddle/internal/dev/mutants/mutant"
)

// A clone is a checkout of Heddle, and the folder that keeps what is built from it.
// The go command leaves a binary there alone for as long as it is up to date.
type clone struct{ root, bin string }

func findClone() (clone, error) {
	out, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", module).Output()
	if err != nil {
		return clone{}, fmt.Errorf("run this inside a clone of Heddle: go list: %w", err)
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	root := strings.TrimSpace(string(out))
	bin := filepath.Join(cache, "heddle-mutants", fmt.Sprintf("%.6x", sha256.Sum256([]byte(root))))
	return clone{root, bin}, os.MkdirAll(bin, 0o750)
}

func (c clone) binary(name string) string {
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return filepath.Join(c.bin, name)
}

// runGo runs the go command on the clone, as files change it.
func (c clone) runGo(files overlay, verb string, args ...string) error {
	return mutant.WithOverlay(c.root, files, func(flag string) error {
		return runIn(c.root, "go", append([]string{verb, "-buildvcs=false", flag}, args...)...)
	})
}

func runIn(dir, name string, args ...string) error {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = dir, withoutSettings()
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s %s: %w\n%s", filepath.Base(name), args[0], err, out)
	}
	return nil
}
