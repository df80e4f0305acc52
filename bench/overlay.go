package main

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
)

// unhook turns the source of jdk8 into one that uses testdata/sched.
var unhook = strings.NewReplacer(
	`"github.com/heddle-go/heddle/sched"`, `"github.com/heddle-go/heddle/bench/testdata/sched"`,
	"config.Scheduler", "sched.Scheduler{}",
	" s != nil", " false",
	" s == nil", " true",
)

// rerunWithUnhooked builds and runs this command again with one more contender:
// a copy of jdk8 that exists only in an overlay of the build.
func rerunWithUnhooked(args []string) (err error) {
	here, err := os.Getwd()
	if err != nil {
		return err
	}
	impl := filepath.Join(here, "..", "impl")
	sources, err := os.ReadDir(filepath.Join(impl, "jdk8"))
	if err != nil {
		return fmt.Errorf("run this in the folder bench, or with -hook=false: %w", err)
	}
	temp, err := os.MkdirTemp("", "bench")
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(temp)) }()

	replace := map[string]string{filepath.Join(here, "unhooked.go"): filepath.Join(here, "testdata", "unhooked.go")}
	for _, source := range sources {
		name := source.Name()
		if filepath.Ext(name) != ".go" {
			continue
		}
		text, err := os.ReadFile(filepath.Join(impl, "jdk8", name))
		if err != nil {
			return err
		}
		copied := filepath.Join(temp, name)
		if err := os.WriteFile(copied, []byte(unhook.Replace(string(text))), 0o600); err != nil {
			return err
		}
		replace[filepath.Join(impl, "unhooked", name)] = copied
	}
	overlay, err := json.Marshal(map[string]map[string]string{"Replace": replace})
	if err != nil {
		return err
	}
	overlayFile := filepath.Join(temp, "overlay.json")
	if err := os.WriteFile(overlayFile, overlay, 0o600); err != nil {
		return err
	}
	cmd := exec.Command("go", append([]string{"run", "-overlay", overlayFile, "."}, args...)...)
	cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
	return cmd.Run()
}
