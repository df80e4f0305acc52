package report_test

import (
	"os"
	"os/exec"
	"regexp"
	"strconv"
	"strings"
	"syscall"
	"testing"
	"unsafe"
)

// onTerminal runs cmd on a new terminal, and returns all that the terminal got.
// As soon as that matches stop, which may be nil, it types Ctrl-C.
func onTerminal(t *testing.T, cmd *exec.Cmd, stop *regexp.Regexp) string {
	t.Helper()
	master, err := os.OpenFile("/dev/ptmx", os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		t.Skip("there are no terminals here:", err)
	}
	defer func() { _ = master.Close() }()
	var number uint32
	for _, request := range []uintptr{syscall.TIOCSPTLCK, syscall.TIOCGPTN} { // unlock it, and ask for its number
		if _, _, errno := syscall.Syscall(syscall.SYS_IOCTL, master.Fd(), request, uintptr(unsafe.Pointer(&number))); errno != 0 {
			t.Fatal(errno)
		}
	}
	terminal, err := os.OpenFile("/dev/pts/"+strconv.Itoa(int(number)), os.O_RDWR|syscall.O_NOCTTY, 0)
	if err != nil {
		t.Fatal(err)
	}
	cmd.Stdin, cmd.Stderr = terminal, terminal
	if cmd.Stdout == nil {
		cmd.Stdout = terminal
	}
	cmd.SysProcAttr = &syscall.SysProcAttr{Setsid: true, Setctty: true}
	err = cmd.Start()
	_ = terminal.Close()
	if err != nil {
		t.Fatal(err)
	}
	var screen []byte
	for buffer := make([]byte, 4096); err == nil; {
		var n int
		n, err = master.Read(buffer)
		screen = append(screen, buffer[:n]...)
		if stop != nil && stop.Match(screen) {
			_, err = master.WriteString("\x03")
			stop = nil
		}
	}
	_ = cmd.Wait() // it fails on purpose, or is interrupted
	return string(screen)
}

func TestProgress(t *testing.T) {
	meter := regexp.MustCompile(`TestClean: [\d,]+ schedules, [\d,]+/s, [\d,]+ distinct histories, \w+ left`)
	for _, w := range ways {
		t.Run(w.name+"/on a terminal", func(t *testing.T) {
			cmd := w.command(w.test(t, "-count=1", "-run=TestClean", "."), "HEDDLE_TIME=2m")
			if screen := onTerminal(t, cmd, meter); !meter.MatchString(screen) {
				t.Errorf("no progress in %q", screen)
			}
		})
		t.Run(w.name+"/in a pipe", func(t *testing.T) {
			needLong(t)
			cmd, piped := w.command(w.test(t, "-count=1", "-v", "-run=TestClean", "."), "HEDDLE_TIME=2s"), new(strings.Builder)
			cmd.Stdout = piped
			all := onTerminal(t, cmd, nil) + piped.String()
			if strings.Contains(all, "\x1b") || !strings.Contains(all, "heddle: incomplete") {
				t.Errorf("got %q", all)
			}
		})
	}
}

func TestColour(t *testing.T) {
	colour := regexp.MustCompile("\x1b\\[[\\d;]*m")
	for _, w := range ways {
		binary, test := w.binary(t), goldenTests[w][0]
		print := func(env ...string) string {
			screen := onTerminal(t, w.command([]string{binary, "-test.run=^Test" + test + "$"}, append(env, "HEDDLE_SEED="+w.goldenSeed(test))...), nil)
			_, report, _ := strings.Cut(screen, "\n") // without the time that it took
			return report
		}
		coloured := print()
		for _, variable := range []string{"NO_COLOR=1", "TERM=dumb"} {
			if text := print(variable); text == coloured || text != colour.ReplaceAllString(coloured, "") {
				t.Errorf("with %s the report is\n%s\nand without\n%s", variable, text, coloured)
			}
		}
	}
}
