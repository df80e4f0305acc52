package report

import (
	"io"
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

// Meter shows the progress of one search on the terminal, if there is one.
type Meter struct {
	name   string
	screen func() io.Writer
	drawn  time.Duration // when it was last drawn; zero if it is not on the screen
}

// NewMeter returns a meter for the test or subject with this name.
func NewMeter(name string) *Meter { return &Meter{name: name, screen: screen} }

func (m *Meter) Show(p search.Progress) {
	if p.Elapsed < max(meterDelay, m.drawn+redraw) || m.screen() == nil {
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
	m.write(drawStart + text.Cut(m.name, meterName) + ": " + strings.Join(parts, ", ") + drawEnd)
}

// Clear removes the meter from the terminal.
func (m *Meter) Clear() {
	if m.drawn != 0 {
		m.drawn = 0
		m.write(erase)
	}
}

func (m *Meter) write(s string) {
	_, _ = io.WriteString(m.screen(), s) // a terminal that has gone is no reason to stop the search
}
