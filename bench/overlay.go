package main

import (
	_ "embed"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"github.com/heddle-go/heddle/internal/dev/mutants/mutant"
)

//go:embed testdata/unhooked.go
var useUnhooked string

// unhook turns the source of jdk8 into one that uses testdata/sched.
var unhook = strings.NewReplacer(
	`"github.com/heddle-go/heddle/sched"`, `"github.com/heddle-go/heddle/bench/testdata/sched"`,
	"config.Scheduler", "sched.Scheduler{}",
	" s != nil", " false",
	" s == nil", " true",
)

// rerunWithUnhooked builds and runs this command again with one more contender:
// a copy of jdk8 that exists only in an overlay of the build.
func rerunWithUnhooked(args []string) error {
	root, err := filepath.Abs("..")
	if err != nil {
		return err
	}
	sources, err := mutant.Mutant{Name: "unhooked", Map: "jdk8"}.Sources(root)
	if err != nil {
		return fmt.Errorf("run this in the folder bench, or with -hook=false: %w", err)
	}
	delete(sources, "invariant.go") // only checks call it, and with a nil Scheduler
	files := map[string]string{"bench/unhooked.go": useUnhooked}
	for name, source := range sources {
		files["impl/unhooked/"+name] = unhook.Replace(source)
	}
	return mutant.WithOverlay(root, files, func(flag string) error {
		cmd := exec.Command("go", append([]string{"run", flag, "."}, args...)...)
		cmd.Stdout, cmd.Stderr = os.Stdout, os.Stderr
		return cmd.Run()
	})
}
