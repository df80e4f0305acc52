// Package launch is heddle test: it runs go test with Heddle between the go
// command and its tools, and closes with a count of the verdicts.
package launch

import (
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/harness/settings"
	"github.com/heddle-go/heddle/internal/report"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/toolchain/stdpatch"
	"github.com/heddle-go/heddle/internal/toolchain/toolexec"
)

// The exit statuses, besides that after Ctrl-C.
const (
	nothingFound = 0
	bugFound     = 1
	notChecked   = 2 // bad usage, a build failure, or nothing could be checked
)

// Test runs heddle test with args, and returns its exit status.
func Test(args []string, stdout, stderr io.Writer) int {
	r := run{output: watcher{to: stdout}, stdout: stdout, stderr: stderr}
	status, err := r.test(args)
	if err != nil {
		say(stderr, err.Error())
		return notChecked
	}
	return status
}

type run struct {
	line           commandLine
	chain          toolchain
	scratch        string
	output         watcher
	stdout, stderr io.Writer
	saidCold       bool

	records []jsonline.Record
	refused bool // a test binary ended over a bad directive
}

func (r *run) ledgerFile() string { return filepath.Join(r.scratch, "ledger") }
func (r *run) coldFile() string   { return filepath.Join(r.scratch, "cold") }

func (r *run) test(args []string) (status int, err error) {
	if r.line, err = parseArguments(args); err != nil {
		return 0, err
	}
	s, err := settings.Resolve(r.line.settings, nil)
	if err != nil {
		return 0, err
	}
	variables, err := s.Export()
	if err != nil {
		return 0, err
	}
	if err := jsonline.Prepare(s.JSON, s.JSON); err != nil {
		return 0, err
	}
	if r.chain, err = findToolchain(r.line.chdir); err != nil {
		return 0, err
	}
	r.line.inherit(r.chain.Flags)
	if r.scratch, err = os.MkdirTemp("", "heddle-"); err != nil {
		return 0, err
	}
	defer func() { _ = os.RemoveAll(r.scratch) }()
	cmd, err := r.goCommand(variables)
	if err != nil {
		return 0, err
	}
	interrupted, err := r.supervise(cmd)
	_, failed := errors.AsType[*exec.ExitError](err)
	if err != nil && !failed && !errors.Is(err, exec.ErrWaitDelay) {
		return 0, err
	}
	_, missing := os.Stat(r.ledgerFile() + harness.RefusedSuffix)
	r.refused = missing == nil
	r.records, err = jsonline.Read(r.ledgerFile())
	if err != nil && !interrupted && !errors.Is(err, fs.ErrNotExist) {
		return 0, err
	}
	return r.close(count(r.records), failed, interrupted), nil
}

// supervise runs cmd, with a meter if the output goes to a terminal.
func (r *run) supervise(cmd *exec.Cmd) (interrupted bool, err error) {
	if !r.onTerminal() {
		return supervise(cmd, func() { r.sayIfCold(r.stderr) })
	}
	p := &progress{ledger: r.ledgerFile(), searches: filepath.Join(r.scratch, "progress"), began: time.Now(), meter: report.NewMeter("")}
	if err := os.Mkdir(p.searches, 0o777); err != nil {
		return false, err
	}
	defer p.clear()
	cmd.Env = append(cmd.Env, report.ProgressVariable+"="+p.searches)
	cmd.Stdout, cmd.Stderr = clearing{p, cmd.Stdout}, clearing{p, cmd.Stderr}
	return supervise(cmd, func() {
		r.sayIfCold(cmd.Stderr)
		p.draw()
	})
}

func (r *run) onTerminal() bool {
	f, ok := r.stdout.(*os.File)
	return ok && report.IsTerminal(f) && !r.line.enabled("json")
}

func (r *run) goCommand(variables []string) (*exec.Cmd, error) {
	self, err := os.Executable()
	if err != nil {
		return nil, err
	}
	args, err := r.line.goArguments(self)
	if err != nil {
		return nil, err
	}
	terminal := "0"
	if r.onTerminal() {
		terminal = "1"
	}
	cmd := exec.Command("go", args...)
	cmd.Stdout, cmd.Stderr = &r.output, r.stderr
	cmd.Env = slices.Concat(os.Environ(), variables, []string{
		toolexec.CacheVariable + "=" + filepath.Join(r.chain.Cache, "heddle"),
		toolexec.ColdVariable + "=" + r.coldFile(),
		harness.LedgerVariable + "=" + r.ledgerFile(),
		harness.CommandVariable(slices.Concat(harness.Self(), []string{"test"}, r.line.replay)),
		report.TerminalVariable + "=" + terminal,
		// A race must be reported again when its schedule is run again.
		"GORACE=" + strings.TrimSpace(os.Getenv("GORACE")+" suppress_equal_stacks=0 suppress_equal_addresses=0"),
	})
	return cmd, nil
}

func (r *run) sayIfCold(w io.Writer) {
	if r.saidCold {
		return
	}
	if _, err := os.Stat(r.coldFile()); err == nil {
		r.saidCold = true
		r.remark(w, "building the standard library and the checker for this kind of test; this takes up to a minute, and is then cached")
	}
}

// whyUnwatched says what keeps the compiler from showing plain accesses, if anything does.
func (r *run) whyUnwatched() string {
	if r.line.enabled("race") {
		return ""
	}
	var flags []string
	for _, name := range []string{"asan", "msan"} {
		if r.line.enabled(name) {
			flags = append(flags, "-"+name)
		}
	}
	return stdpatch.WhyUnwatched(r.chain.OS, r.chain.Arch, flags)
}

// close says how the run went, and returns its exit status.
func (r *run) close(t tally, failed, interrupted bool) int {
	if why := r.whyUnwatched(); why != "" && t.checked() > t.sequential {
		r.remark(r.stdout, "plain reads and writes cannot be watched "+why+", so no data race was looked for; every other step was searched")
	}
	if t.total > 0 {
		r.remark(r.stdout, t.closingLines()...)
	}
	if failed && t.total == 0 && !r.output.hinted {
		for _, name := range r.line.unprefixed() {
			say(r.stderr, settings.Unprefixed(name))
		}
	}
	switch {
	case interrupted && t.total == 0:
		say(r.stderr, "interrupted before any test had a verdict")
		return harness.InterruptedStatus
	case interrupted:
		say(r.stderr, "interrupted: the other tests have no verdict")
		return harness.InterruptedStatus
	case failed && t.total == 0 && r.chain.outsideModule():
		say(r.stderr, "there is no Go module here: run heddle test inside one, or make one with go mod init")
		return notChecked
	case r.output.buildFailed, r.refused:
		return notChecked
	case t.verdicts[search.Bug] > t.knownBugs, t.failed > 0, failed && !t.faulty && (t.total > 0 || r.output.testFailed):
		return bugFound
	case failed:
		return notChecked
	case t.checked() > 0, r.line.runsNoTests():
		return nothingFound
	case t.total > 0:
		say(r.stderr, "nothing was checked: no test could be controlled, or all are skipped")
	case r.line.settings["replay"] != "":
		say(r.stderr, fmt.Sprintf("nothing was checked: no test of these packages has the saved failure %q", r.line.settings["replay"]))
	default:
		say(r.stderr, "nothing was checked: no tests ran; name packages that have some, as in heddle test ./..., and check -run and -skip")
	}
	return notChecked
}

// remark prints lines that are not errors. Under -json the standard output is for
// events, and gotestsum takes a line of the standard error for an error unless it starts with #.
func (r *run) remark(w io.Writer, lines ...string) {
	for _, line := range lines {
		if r.line.enabled("json") {
			_, _ = fmt.Fprintln(r.stderr, "# heddle:", line)
		} else {
			say(w, line)
		}
	}
}

func say(w io.Writer, line string) {
	_, _ = fmt.Fprintln(w, "heddle:", line) // there is nowhere else to say so
}
