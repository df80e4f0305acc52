//go:build !unix

package launch

import (
	"os"
	"os/exec"
)

var stopSignals = []os.Signal{os.Interrupt}

// The console sends Ctrl-C to every process that is attached to it, so there is
// no group to make and nothing to pass on.

func ownGroup(*exec.Cmd)                    {}
func interruptGroup(*os.Process, os.Signal) {}
func killGroup(leader *os.Process)          { _ = leader.Kill() }
