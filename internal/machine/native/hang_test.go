package native

import (
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"
)

// BenchmarkHang prints the processor time that a test binary takes to report a hang
// beside a loop on timers, with that of the processes that it starts: the median of its runs.
//
//	go test -run '^$' -bench Hang -benchtime 5x ./internal/machine/native
func BenchmarkHang(b *testing.B) {
	binary := build(b, "hangs", nil)
	for _, test := range strings.Fields(mustRun(b, nil, binary, "-test.list=.")) {
		b.Run(strings.TrimPrefix(test, "Test"), func(b *testing.B) {
			var seconds []float64
			for b.Loop() {
				cmd := exec.Command(binary, "-test.run=^"+test+"$")
				cmd.Env = append(os.Environ(), "HEDDLE_SAVE=false", "HEDDLE_SEED=1")
				out, _ := cmd.CombinedOutput() // it is to fail
				find(b, `heddle: (deadlock|livelock|goroutine leak) at (?s:.*)Replay:`, string(out))
				seconds = append(seconds, (cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()).Seconds())
			}
			slices.Sort(seconds)
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(seconds[len(seconds)/2], "processor-s")
		})
	}
}
