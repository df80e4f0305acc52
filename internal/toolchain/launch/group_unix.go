//go:build unix

package launch

import (
	"os"
	"os/exec"
	"syscall"
)

var stopSignals = []os.Signal{os.Interrupt, syscall.SIGTERM, syscall.SIGHUP, syscall.SIGQUIT}

// ownGroup makes cmd and all that it starts a process group. The go command does
// not pass a signal on to its tools and tests, so each must be sent its own.
func ownGroup(cmd *exec.Cmd) { cmd.SysProcAttr = &syscall.SysProcAttr{Setpgid: true} }

// interruptGroup asks the group to stop. A request for stack dumps stays one.
func interruptGroup(leader *os.Process, received os.Signal) {
	signal := syscall.SIGINT
	if received == syscall.SIGQUIT {
		signal = syscall.SIGQUIT
	}
	_ = syscall.Kill(-leader.Pid, signal) // fails only if all have ended
}

func killGroup(leader *os.Process) { _ = syscall.Kill(-leader.Pid, syscall.SIGKILL) }
