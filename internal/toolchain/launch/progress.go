package launch

import (
	"bytes"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"sync"
	"time"

	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/report"
	"github.com/heddle-go/heddle/internal/search"
	"github.com/heddle-go/heddle/internal/text"
)

// A progress shows on a terminal how far the whole run has got: the verdicts in the
// ledger, and one of the searches that are going on.
type progress struct {
	ledger   string
	searches string // a folder, in which each long search keeps a line
	began    time.Time

	read        int64 // how much of the ledger has been counted
	tests, bugs int
	schedules   int64

	mu      sync.Mutex // guards the terminal, and the rest
	meter   *report.Meter
	midLine bool // drawing would erase the start of a line of output
}

// draw does nothing in the first second, so that a short run shows no meter.
func (p *progress) draw() {
	elapsed := time.Since(p.began)
	if elapsed < time.Second {
		return
	}
	line := p.line(elapsed)
	p.mu.Lock()
	defer p.mu.Unlock()
	if !p.midLine {
		p.meter.Draw(line)
	}
}

func (p *progress) line(elapsed time.Duration) string {
	p.countNewVerdicts()
	line := fmt.Sprintf("%v: %s, %s, %s", elapsed.Truncate(time.Second), text.Count(p.tests, "test"), text.Count(p.schedules, "schedule"), text.Count(p.bugs, "bug"))
	entries, _ := os.ReadDir(p.searches) // there is none before the first long search
	for _, entry := range entries {
		if now, _ := os.ReadFile(filepath.Join(p.searches, entry.Name())); len(now) > 0 {
			return line + "; " + text.Line(string(now))
		}
	}
	return line
}

// countNewVerdicts ignores errors, which the closing lines report.
func (p *progress) countNewVerdicts() {
	f, err := os.Open(p.ledger)
	if err != nil {
		return
	}
	defer func() { _ = f.Close() }()
	if _, err := f.Seek(p.read, io.SeekStart); err != nil {
		return
	}
	data, _ := io.ReadAll(f)
	data = data[:bytes.LastIndexByte(data, '\n')+1]
	p.read += int64(len(data))
	records, _ := jsonline.Parse(p.ledger, data)
	for _, r := range records {
		p.tests++
		p.schedules += r.Schedules
		if r.Verdict == search.Bug {
			p.bugs++
		}
	}
}

// clear removes the meter, until it is next drawn.
func (p *progress) clear() {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.meter.Clear()
}

// A clearing writer removes the meter before it writes to the terminal.
type clearing struct {
	*progress
	to io.Writer
}

func (c clearing) Write(data []byte) (int, error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.meter.Clear()
	c.midLine = !bytes.HasSuffix(data, []byte("\n"))
	return c.to.Write(data)
}
