package native

import (
	"io"
	"os"
	"strconv"
	"strings"
	"syscall"
)

// races turns what the race detector reports during a run into text. The
// detector writes to a descriptor, which for that time is a temporary file's.
type races struct {
	file      *os.File
	seen      int       // the detector's count of races, when last polled
	read      int64     // bytes of the file
	addresses []uintptr // that this run has raced on
}

// stderr is read before a test can replace os.Stderr.
var stderr = uintptr(syscall.Stderr)

// maxReport bounds what is kept of one step's reports.
const maxReport = 1 << 20

func (r *races) begin() {
	if detector.count == nil {
		return
	}
	if r.file == nil {
		// Without a file the report goes to standard error, as usual.
		if r.file, _ = os.CreateTemp("", "heddle-race-"); r.file != nil {
			_ = os.Remove(r.file.Name()) // Windows refuses, so close tries again
		}
	}
	if r.file != nil {
		detector.reportTo(r.file.Fd())
	}
	r.seen = detector.count()
}

// EndIfRaced ends the caller's run now, and not at its next step, if the race
// detector has reported a race. It then does not return.
func EndIfRaced() {
	if detector.count == nil {
		return
	}
	if g, on := enter(); g != nil {
		if g.engine().Over() {
			g.pass(g.m.run.Next())
		}
		rt.leave(on)
	}
}

// poll returns the first report since it was last called.
func (r *races) poll() (report string, raced bool) {
	if detector.count == nil || detector.count() == r.seen {
		return "", false
	}
	r.seen = detector.count()
	if r.file == nil {
		return "data race", true
	}
	text, _ := io.ReadAll(io.NewSectionReader(r.file, r.read, maxReport))
	if info, err := r.file.Stat(); err == nil {
		r.read = info.Size()
	}
	report, addresses := parseRace(string(text))
	r.addresses = append(r.addresses, addresses...)
	return report, true
}

func (r *races) end() {
	if r.file == nil {
		return
	}
	r.poll()
	detector.reportTo(stderr)
	for _, addr := range r.addresses {
		detector.forget(addr)
	}
	r.addresses = r.addresses[:0]
}

func (r *races) close() {
	if r.file != nil {
		_ = r.file.Close()
		_ = os.Remove(r.file.Name())
		r.file, r.read = nil, 0
	}
}

// parseRace returns the two accesses of the detector's first report, without
// what differs from run to run, and the addresses of all its reports.
func parseRace(text string) (report string, addresses []uintptr) {
	kept := []string{"data race"}
	accesses, keeping, function := 0, false, ""
	for line := range strings.Lines(text) {
		line = strings.TrimRight(line, "\r\n")
		access, rest, isAccess := strings.Cut(line, " at 0x")
		switch {
		case isAccess && !strings.HasPrefix(line, " "):
			hex, _, _ := strings.Cut(rest, " ")
			if addr, err := strconv.ParseUint(hex, 16, 64); err == nil {
				addresses = append(addresses, uintptr(addr))
			}
			accesses++
			if keeping = accesses <= 2; keeping {
				kept = append(kept, access+":")
			}
		case !strings.HasPrefix(line, "  "):
			keeping = false
		case !strings.HasPrefix(line, "    "):
			function = strings.TrimSpace(line)
		case keeping && !ownFunction(function):
			position, _, _ := strings.Cut(strings.TrimSpace(line), " +0x")
			kept = append(kept, "  "+function, "      "+position)
		}
	}
	return strings.Join(kept, "\n"), addresses
}

func ownFunction(function string) bool {
	rest, _ := strings.CutPrefix(function, "github.com/heddle-go/heddle/internal/")
	pkg, _, _ := strings.Cut(rest, ".")
	return pkg == "machine/native" || pkg == "harness/gotest" || pkg == "testing"
}
