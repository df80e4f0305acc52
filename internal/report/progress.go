package report

import (
	"io"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"time"

	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

const (
	// A search that ends sooner than meterDelay shows nothing.
	meterDelay = time.Second
	redraw     = 200 * time.Millisecond
	meterName  = 24
)

// The meter is drawn on the line below the cursor, with wrapping off. So a line
// that go test prints for another package meanwhile does not land on top of it.
const (
	erase     = "\r\x1b[J"
	drawStart = erase + "\n\x1b[?7l"
	drawEnd   = "\x1b[?7h\x1b[A\r"
)

// ProgressVariable names a folder in which a meter keeps its line, in place of drawing
// it. The heddle command sets it, and draws one meter for all its test binaries.
const ProgressVariable = "HEDDLE_PROGRESS"

// Meter shows the progress of one search on the terminal, if there is one.
type Meter struct {
	name   string
	screen func() io.Writer
	file   string        // takes the place of the screen, unless empty
	drawn  time.Duration // when in the search it was last drawn
	shown  bool
}

// NewMeter returns a meter for the test or subject with this name.
func NewMeter(name string) *Meter {
	m := &Meter{name: name, screen: screen}
	if folder := os.Getenv(ProgressVariable); folder != "" {
		m.file = filepath.Join(folder, strconv.Itoa(os.Getpid()))
	}
	return m
}

func (m *Meter) Show(p search.Progress) {
	if p.Elapsed < max(meterDelay, m.drawn+redraw) {
		return
	}
	m.drawn = p.Elapsed
	// Progress counts this process alone, and the other workers do about as much.
	schedules, about := p.Schedules*int64(max(p.Workers, 1)), ""
	if p.Workers > 1 {
		about = "~"
	}
	parts := []string{about + text.Count(schedules, "schedule"), text.Number(int64(float64(schedules)/p.Elapsed.Seconds())) + "/s"}
	if p.Histories > 0 {
		parts = append(parts, text.Number(p.Histories)+" distinct histories")
	}
	if p.Left > 0 {
		parts = append(parts, max(p.Left.Round(time.Second), time.Second).String()+" left")
	}
	m.Draw(text.Cut(m.name, meterName) + ": " + strings.Join(parts, ", "))
}

// Draw shows a line, which must be escaped already.
func (m *Meter) Draw(line string) {
	m.shown = true
	m.write(line, drawStart+line+drawEnd)
}

// Clear removes the meter from the terminal.
func (m *Meter) Clear() {
	if m.shown {
		m.shown, m.drawn = false, 0
		m.write("", erase)
	}
}

// write ignores errors: a terminal that has gone is no reason to stop the search.
func (m *Meter) write(toFile, toScreen string) {
	if m.file != "" {
		_ = os.WriteFile(m.file, []byte(toFile), 0o666)
	} else if w := m.screen(); w != nil {
		_, _ = io.WriteString(w, toScreen)
	}
}
