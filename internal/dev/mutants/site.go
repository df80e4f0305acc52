package main

import (
	"crypto/sha256"
	"encoding/json"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
)

// A site is a clone of Heddle, and the folder that keeps what is built from it.
// The go command leaves a binary there alone for as long as it is up to date.
type site struct{ root, bin string }

func newSite() (site, error) {
	out, err := exec.Command("go", "list", "-m", "-f", "{{.Dir}}", module).Output()
	if err != nil {
		return site{}, fmt.Errorf("run this inside a clone of Heddle: go list: %w", err)
	}
	cache, err := os.UserCacheDir()
	if err != nil {
		cache = os.TempDir()
	}
	root := strings.TrimSpace(string(out))
	bin := filepath.Join(cache, "heddle-mutants", fmt.Sprintf("%.6x", sha256.Sum256([]byte(root))))
	return site{root, bin}, os.MkdirAll(bin, 0o750)
}

func (s site) binary(name string) string {
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	return filepath.Join(s.bin, name)
}

// build builds a command of the clone, as files change it, into a file or a folder.
func (s site) build(files overlay, output, command string) error {
	return s.runGo(files, "build", "-o", output, command)
}

// runGo runs the go command on the clone, as files change it.
func (s site) runGo(files overlay, verb string, args ...string) error {
	scratch, err := os.MkdirTemp("", "overlay")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()

	replace := map[string]string{}
	for path, source := range files {
		stored := filepath.Join(scratch, strings.ReplaceAll(path, "/", "_"))
		if err := os.WriteFile(stored, []byte(source), 0o600); err != nil {
			return err
		}
		replace[filepath.Join(s.root, path)] = stored
	}
	table, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return err
	}
	index := filepath.Join(scratch, "overlay.json")
	if err := os.WriteFile(index, table, 0o600); err != nil {
		return err
	}
	return runIn(s.root, "go", append([]string{verb, "-buildvcs=false", "-overlay", index}, args...)...)
}

func runIn(dir, name string, args ...string) error {
	cmd := exec.Command(name, args...)
	cmd.Dir, cmd.Env = dir, withoutSettings()
	if out, err := cmd.CombinedOutput(); err != nil {
		return fmt.Errorf("%s %s: %w\n%s", filepath.Base(name), args[0], err, out)
	}
	return nil
}
