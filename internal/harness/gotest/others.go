package gotest

import (
	"errors"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/machine/fresh"
)

// otherProcesses is where a process gets new ones, to run a schedule each. At best
// they do their own set-up, init and TestMain, under control. If that cannot be
// controlled they are copies of this process, as it was before its first test.
type otherProcesses struct {
	copies     *fresh.Source // nil if none can be made
	controlled *fresh.Source // nil if it is not tried yet, or has failed
	copied     bool          // copies has been tried
	why        error         // the set-up cannot be controlled
	folder     string        // for their temporary files
	setUpTook  time.Duration // in this process
	// setUpStaysBusy is true if it left a goroutine that runs the user's code.
	setUpStaysBusy bool
}

// patience is how long a new process may be silent, beyond what the same took in
// this one. It outlasts the watchdog.
const patience = 12 * time.Second

var processBegan = time.Now()

// tempVariables name the folder for temporary files, on one system or another.
var tempVariables = []string{"TMPDIR", "TMP", "GOTMPDIR"}

// copyProcess comes before any test has run.
func (t test) copyProcess() {
	o := &t.others
	if o.copied {
		return
	}
	o.copied, o.setUpTook = true, time.Since(processBegan)
	o.setUpStaysBusy = t.outsiders.areUsers()
	if fresh.StartedProcess() {
		o.why = errors.New("it starts a process")
	}
	// The heddle command removes the folder of its ledger, even after Ctrl-C.
	parent := ""
	if ledger := os.Getenv(harness.LedgerVariable); ledger != "" {
		parent = filepath.Dir(ledger)
	}
	o.folder, _ = os.MkdirTemp(parent, "t") // without one, the usual folder serves
	o.copies = fresh.Copy(func(request []byte) []byte {
		fresh.HideInput()
		for _, name := range tempVariables {
			if o.folder != "" {
				_ = os.Setenv(name, o.folder) // the name is a valid one
			}
		}
		return t.answer(request)
	}, patience)
}

// source returns what makes new processes, or nil.
func (o *otherProcesses) source() *fresh.Source {
	if o.controlled == nil && o.why == nil {
		o.controlled, o.why = fresh.Start(o.command, patience+10*o.setUpTook)
	}
	if o.controlled != nil {
		return o.controlled
	}
	return o.copies
}

func (o *otherProcesses) command() (*exec.Cmd, error) {
	cmd, err := harness.Again()
	cmd.Env = slices.Concat(cmd.Env, []string{fresh.ServeVariable + "=1"})
	for _, name := range tempVariables {
		if o.folder != "" {
			cmd.Env = append(cmd.Env, name+"="+o.folder)
		}
	}
	return cmd, err
}

func (o *otherProcesses) close() {
	o.controlled.Close()
	o.copies.Close()
	if o.folder != "" {
		_ = os.RemoveAll(o.folder) // nothing depends on it
	}
	*o = otherProcesses{}
}
