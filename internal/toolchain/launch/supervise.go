package launch

import (
	"os"
	"os/exec"
	"os/signal"
	"time"
)

// grace is how long interrupted processes have to clean up.
const grace = 3 * time.Second

const pollInterval = 200 * time.Millisecond

// supervise runs cmd, and calls poll now and then until it ends. If a signal
// comes, it stops cmd and every process below it.
func supervise(cmd *exec.Cmd, poll func()) (interrupted bool, err error) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, stopSignals...)
	defer signal.Stop(signals)
	ownGroup(cmd)
	cmd.WaitDelay = grace // for a process that a test left with the output open
	if err := cmd.Start(); err != nil {
		return false, err
	}
	ended := make(chan error, 1)
	go func() { ended <- cmd.Wait() }()
	ticks := time.Tick(pollInterval)
	var overdue <-chan time.Time
	for {
		select {
		case <-ticks:
			poll()
		case received := <-signals:
			interruptGroup(cmd.Process, received)
			if !interrupted {
				interrupted, overdue = true, time.After(grace)
			}
		case <-overdue:
			killGroup(cmd.Process)
		case err := <-ended:
			if interrupted {
				killGroup(cmd.Process)
			}
			return interrupted, err
		}
	}
}
