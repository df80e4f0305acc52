// Package toolexec stands between the go command and its tools. It has the
// standard library patched on its way into the compiler, and adds Heddle's own
// packages to each test binary on its way into the linker.
package toolexec

import (
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/toolchain/stdpatch"
)

// The variables through which heddle test speaks to Run.
const (
	// CacheVariable names the folder that keeps Heddle's compiled packages.
	CacheVariable = "HEDDLE_TOOL_CACHE"
	// ColdVariable names a file that Run creates when it compiles the runtime or
	// Heddle's packages, which it does only in a first, slow build.
	ColdVariable = "HEDDLE_TOOL_COLD"
)

// Run runs the tool args[0] with the other arguments, as the go command asked,
// and returns the exit status.
func Run(args []string, stdout, stderr io.Writer) int {
	if len(args) == 0 {
		_, _ = fmt.Fprintln(stderr, "heddle: toolexec is for the go command to call: use heddle test")
		return 2
	}
	err := tool{args[0], stdout, stderr}.intercept(args[1:])
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		return max(exit.ExitCode(), 1) // the tool has said why
	}
	if err != nil {
		_, _ = fmt.Fprintln(stderr, "heddle:", err)
		return 2
	}
	return 0
}

func noteColdBuild() {
	if cold := os.Getenv(ColdVariable); cold != "" {
		_ = os.WriteFile(cold, nil, 0o666) // if this fails, the user only misses a notice
	}
}

// A tool is a program of the Go toolchain.
type tool struct {
	path           string
	stdout, stderr io.Writer
}

func (t tool) name() string { return strings.TrimSuffix(filepath.Base(t.path), ".exe") }

// sibling returns another tool of the same toolchain.
func (t tool) sibling(name string) tool {
	t.path = filepath.Join(filepath.Dir(t.path), strings.Replace(filepath.Base(t.path), t.name(), name, 1))
	return t
}

// standardSource returns the folder of the standard library. A tool is GOROOT/pkg/tool/GOOS_GOARCH/name.
func (t tool) standardSource() string { return filepath.Join(t.path, "..", "..", "..", "..", "src") }

func (t tool) run(args ...string) error {
	cmd := exec.Command(t.path, args...)
	cmd.Stdin = os.Stdin
	cmd.Stdout, cmd.Stderr = t.stdout, t.stderr
	return cmd.Run()
}

func (t tool) intercept(args []string) error {
	name := t.name()
	switch {
	case name == "asm":
		return t.assemble(args)
	case name != "compile" && name != "link":
		return t.run(args...)
	case slices.Equal(args, []string{"-V=full"}):
		return t.identify()
	case name == "compile":
		return compile(t, args)
	}
	return link(t, args)
}

// assemble runs the assembler for the go command. What is added changes the compiler's
// identity, so the assembler keeps its own.
func (t tool) assemble(args []string) error {
	args, err := stdpatch.PatchAssembly(flagValue(args, "-p"), args, filepath.Dir(flagValue(args, "-o")))
	if err != nil {
		return err
	}
	return t.run(args...)
}

// identify prints the line by which the build cache knows the tool. The embedded
// source is part of the linker's line alone, so that a new release of Heddle
// with the same patches compiles nothing of the user's again.
func (t tool) identify() error {
	line, err := exec.Command(t.path, "-V=full").Output()
	if err != nil {
		return fmt.Errorf("%s -V=full: %s", t.path, err.Error()) // not an ExitError, whose tool would have said why
	}
	id := fmt.Sprintf("%d.%s", revision, stdpatch.Hash())
	if t.name() == "link" {
		source, err := sourceHash()
		if err != nil {
			return err
		}
		id += "." + source
	}
	_, err = fmt.Fprintf(t.stdout, "%s heddle=%s\n", strings.TrimSpace(string(line)), id)
	return err
}

// flagValue returns the argument that follows a tool's flag, or "".
func flagValue(args []string, flag string) string {
	if i := slices.Index(args, flag); i >= 0 && i+1 < len(args) {
		return args[i+1]
	}
	return ""
}

// withFlagValue returns args with another value for a flag that it holds.
func withFlagValue(args []string, flag, value string) []string {
	args = slices.Clone(args)
	args[slices.Index(args, flag)+1] = value
	return args
}
