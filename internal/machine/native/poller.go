package native

import (
	"time"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/machine/network"
)

// For the descriptors that a run opens, this file takes the place of the runtime's
// poller. On a real one, such as a file watcher's, nothing ever arrives: a goroutine
// that reads it waits for a Close or a deadline, and the run has no verdict if
// something does arrive.

const waitsForInput = "the test waits for input"

// pollRecord is what the poller knows of a descriptor.
type pollRecord struct {
	number      int
	file        *openFile // nil if it is real
	closing     bool
	read, write deadline
	reader      *goroutine // that waits for it, if it is real
}

func (p *pollRecord) object() unsafe.Pointer {
	if p.file != nil {
		return p.file.object()
	}
	return unsafe.Pointer(p)
}

// retire follows the run that opened d. Its goroutines have been ended in the middle of
// their calls, and nobody else will close a real descriptor that one of them was reading.
func (d *descriptor) retire() {
	p, file := d.record, d.file
	d.record, d.file = nil, nil // a file that points to itself is never finalized
	if p == nil {
		return
	}
	file.HeddleUnlock()
	if p.reader != nil {
		_ = file.Close() // it may have been closed already
	}
}

func onPoll(g *goroutine, e pollEvent, d *descriptor, mode int, duration int64, semaphore *uint32) pollAnswer {
	switch {
	case e == opens:
		g.open(d)
		return notOurs
	case d.run != g.run && d.inMemory && e != closes:
		g.abandon(earlierSocket)
	case d.run != g.run, d.record == nil && e != reads && e != times:
		return notOurs
	case d.record == nil:
		d.record = &pollRecord{number: d.number}
	}
	m, p := g.m, d.record
	switch e {
	case setsDeadline:
		g.setDeadline(p, mode, duration)
	case prepares:
		return g.prepare(p, mode)
	case waits:
		return g.waitForReadiness(p, mode)
	case acquires:
		g.waitOn(g.socketOp, p.object(), &socketWait{over: func() bool { return *semaphore > 0 }})
	case releases:
		m.change(op.Release, p.object())
	default:
		return g.beginCall(p, e)
	}
	return pollOK
}

func (g *goroutine) open(d *descriptor) {
	s := &g.m.sockets
	s.opened = append(s.opened, d)
	if !inMemory(d.number) {
		if g.inSetUp == 0 {
			d.run = g.run
		}
	} else if f := *g.slot(d.number); f != nil {
		d.run, d.inMemory = g.run, true
		d.record = &pollRecord{number: d.number, file: f}
	}
}

// beginCall takes the step for a call on a descriptor. On a real one, package os has taken it.
func (g *goroutine) beginCall(p *pollRecord, e pollEvent) pollAnswer {
	m, o := g.m, op.SocketClose
	switch {
	case e == looks:
		m.lookAt(p.object())
		return pollOK
	case e == reads && p.file != nil && p.file.Listening():
		o = op.Accept
	case e == reads:
		o = op.SocketRead
	case e == writes:
		o = op.SocketWrite
	case e == times:
		o = op.Deadline
	}
	switch {
	case p.file != nil:
		g.stepOn(o, p.object())
		if p.closing {
			m.run.Fruitless()
		}
	case e != writes && !p.closing && (e == reads || p.reader != nil) && hasInput(p.number, 0):
		g.abandon(waitsForInput)
	default:
		g.socketOp = o
		m.run.Global()
	}
	if e == closes {
		p.closing = true
		m.change(o, p.object())
	}
	if e == writes && p.file == nil {
		return notOurs
	}
	return pollOK
}

func (g *goroutine) setDeadline(p *pollRecord, mode int, duration int64) {
	d := g.deadlineIn(duration)
	if mode != writeMode {
		p.read = d
	}
	if mode != readMode {
		p.write = d
	}
	g.m.change(op.Deadline, p.object())
}

func (p *pollRecord) deadline(mode int) deadline {
	if mode == readMode {
		return p.read
	}
	return p.write
}

// prepare says whether a read or a write may go ahead.
func (g *goroutine) prepare(p *pollRecord, mode int) pollAnswer {
	switch {
	case p.closing:
		return pollClosing
	case g.m.passed(p.deadline(mode)):
		return pollTimeout
	}
	return pollOK
}

func (g *goroutine) waitForReadiness(p *pollRecord, mode int) pollAnswer {
	f, o := p.file, g.socketOp
	w := &socketWait{
		over: func() bool { return g.prepare(p, mode) != pollOK || f != nil && f.ready(mode) },
		due:  func() deadline { return g.earlier(p.deadline(mode), f, mode) },
	}
	switch {
	case f == nil && mode == writeMode:
		g.abandon("the test waits to write to a descriptor of the operating system")
	case f == nil:
		p.reader = g
		defer func() { p.reader = nil }()
	case w.over(): // a raw read that leaves the data where it is must not loop without a step
		g.stepOn(o, p.object())
	}
	g.waitOn(o, p.object(), w)
	if f == nil && !p.closing && hasInput(p.number, 0) {
		g.abandon(waitsForInput)
	}
	return g.prepare(p, mode)
}

func (f *openFile) ready(mode int) bool {
	if mode == readMode {
		return f.Readable()
	}
	return f.Writable()
}

// earlier returns d, or the end of a stall that holds up a read of f, whichever comes first.
func (g *goroutine) earlier(d deadline, f *openFile, mode int) deadline {
	if f == nil || mode != readMode {
		return d
	}
	if end := f.StalledUntil(); end != 0 && (d.when == 0 || end < d.when) {
		return deadline{when: end, duration: int64(network.StallTime), bubble: g.bubble, endsStall: true}
	}
	return d
}

// awaitingInput returns a goroutine that waits on a real descriptor on which something
// has arrived or, if the run has ended in a deadlock that input could end, might yet.
func (m *Machine) awaitingInput(failure *engine.Failure) *goroutine {
	for _, d := range m.sockets.opened {
		p := d.record
		if p == nil || p.reader == nil || p.closing {
			continue
		}
		g := p.reader
		var patience time.Duration
		if failure != nil && !m.outside.waited {
			m.outside.waited, patience = true, outsideWait
		}
		stuck := failure != nil && failure.Kind == engine.Deadlock
		isTest := g.g.ID == 0 || infrastructure(g.site)
		if hasInput(p.number, patience) || stuck && (isTest || m.outside.exist()) {
			return g
		}
	}
	return nil
}

// abandonIfInputArrived comes before a test fails, which it may do for want of that input.
func (g *goroutine) abandonIfInputArrived() {
	if g.m.awaitingInput(&engine.Failure{Kind: engine.Assertion}) != nil {
		g.abandon(waitsForInput)
	}
}
