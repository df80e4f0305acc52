package native

import (
	"os"
	"runtime"
	"slices"
	"strings"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/machine/network"
)

// A call on a socket or a pipe is one step on that socket, which changes the others
// that the call reaches. The step is taken before package internal/poll locks the
// descriptor, and pays for the system call that follows. Binding and dialling are
// steps on the network itself. A call that has to wait blocks, as on a channel.

// sockets is the state of a run's network. It is zero until the run opens something.
type sockets struct {
	net     *network.Network
	files   []*openFile                          // by number, from firstNumber on; nil once closed
	opened  []*descriptor                        // real ones too
	waits   map[unsafe.Pointer][]*socketWait     // by object
	nodes   []network.Address                    // the files of its Unix sockets
	callers map[network.Address]engine.Abandoned // where each stranger was first called

	// The last step on a socket.
	step   int
	object unsafe.Pointer
	paid   bool // it has not yet been used for a system call

	pipeIsNext bool // os.Pipe has been called, and has yet to ask the system
}

// firstNumber is that of the run's first descriptor, less firstDescriptor. The numbers
// go on from run to run, so that none can be taken for another.
var firstNumber int

// openFile is a socket as the system calls see it. Several numbers may share one.
type openFile struct {
	*network.Socket
	numbers     int
	nonblocking bool
	linger      [8]byte  // as it was set
	options     []option // those that have been set, and that the model has no use for
}

type optionName struct{ level, number int }

type option struct {
	name  optionName
	value int32
}

func (f *openFile) object() unsafe.Pointer { return unsafe.Pointer(f.Socket) }

const earlierSocket = "the test uses a socket or a pipe that an earlier schedule opened"

// network returns the run's, for a goroutine that is about to open something.
func (g *goroutine) network() *network.Network {
	s := &g.m.sockets
	if g.inSetUp > 0 {
		g.abandon("the test opens a socket or a pipe in set-up that outlives the schedule")
	}
	if s.net == nil {
		s.net = network.New(networkHost{g.m})
	}
	return s.net
}

// number gives f another number.
func (s *sockets) number(f *openFile) int {
	f.numbers++
	s.files = append(s.files, f)
	return firstDescriptor + (firstNumber+len(s.files)-1)%descriptorNumbers
}

func (s *sockets) index(number int) int {
	return (number - firstDescriptor - firstNumber + descriptorNumbers) % descriptorNumbers
}

// slot returns where the file with a number is kept, or abandons the run if the number is an earlier run's.
func (g *goroutine) slot(number int) **openFile {
	s := &g.m.sockets
	i := s.index(number)
	if i >= len(s.files) {
		g.abandon(earlierSocket)
	}
	return &s.files[i]
}

func inMemory(number int) bool { return uint(number-firstDescriptor) < descriptorNumbers }

// stepOn takes a step on a socket, or on the network.
func (g *goroutine) stepOn(o op.Op, object unsafe.Pointer) {
	g.step(o, object)
	g.beganOn(o, object)
}

func (g *goroutine) beganOn(o op.Op, object unsafe.Pointer) {
	s := &g.m.sockets
	s.step, s.object = g.m.run.Steps, object
	s.paid = true
	g.socketOp = o
}

// isOn reports whether the step in progress is one on object.
func (m *Machine) isOn(object unsafe.Pointer) bool {
	return m.sockets.step == m.run.Steps && m.sockets.object == object
}

// payFor takes a step for a system call, unless the step in progress was taken for it.
func (g *goroutine) payFor(o op.Op, object unsafe.Pointer) {
	if s := &g.m.sockets; !g.m.isOn(object) || !s.paid {
		g.stepOn(o, object)
	}
	g.m.sockets.paid = false
}

// lookAt says that the step in progress depends on object.
func (m *Machine) lookAt(object unsafe.Pointer) {
	if !m.isOn(object) {
		m.run.Touch(op.Len, object)
	}
}

// change says that the step in progress has done o to object, and ends the waits that it can.
func (m *Machine) change(o op.Op, object unsafe.Pointer) {
	if !m.isOn(object) {
		m.run.Changed(o, object)
	}
	for _, w := range m.sockets.waits[object] {
		m.review(w)
	}
}

// finishCall follows a call of the model on f. As far as plain memory goes, what a
// goroutine did before its call comes before the later calls on the sockets that it reached.
func (g *goroutine) finishCall(o op.Op, f *openFile) {
	m := g.m
	g.synchronize(op.Acquire, f.object())
	m.change(o, f.object())
	for _, other := range m.sockets.net.TakeChanged() {
		if o != op.SocketRead {
			g.synchronize(op.Release, unsafe.Pointer(other))
		}
		m.change(o, unsafe.Pointer(other))
	}
}

// socketWait is a goroutine's wait on a socket, or on a real descriptor.
type socketWait struct {
	g    *goroutine
	over func() bool
	due  func() deadline // when to look again, though nothing has changed; may be nil
}

// waitOn returns once the wait is over. Until then g is blocked in o.
func (g *goroutine) waitOn(o op.Op, object unsafe.Pointer, w *socketWait) {
	m, s := g.m, &g.m.sockets
	w.g = g
	for !w.over() {
		if !m.isOn(object) || g.g.Pending().Op != o {
			g.stepOn(o, object)
			continue
		}
		if s.waits == nil {
			s.waits = map[unsafe.Pointer][]*socketWait{}
		}
		s.waits[object] = append(s.waits[object], w)
		m.review(w)
		g.onSocket = true
		if g.bubble != nil {
			g.doubt()
		}
		g.pass(g.engine().Block())
		g.onSocket = false
		if g.bubble != nil {
			g.releaseBubble()
		}
		s.waits[object] = slices.DeleteFunc(s.waits[object], func(other *socketWait) bool { return other == w })
		m.run.Changed(o, object)
		g.beganOn(o, object)
	}
}

// review wakes the goroutine of a wait that is over, and otherwise keeps its alarm right.
func (m *Machine) review(w *socketWait) {
	switch {
	case w.g.g.Enabled() && w.g.g != m.run.Current(): // it has been woken, and will look for itself
	case w.over():
		w.g.wakeAt(deadline{})
		m.wake(w.g)
	case w.due != nil:
		w.g.wakeAt(w.due())
	}
}

// networkHost implements network.Host.
type networkHost struct{ m *Machine }

func (h networkHost) Choose(n int) int { return h.m.run.Choose(n) }

func (h networkHost) Now() int64 { return h.m.timeIn(h.m.of(h.m.run.Current()).bubble) }

func (h networkHost) Fault(s *network.Socket, possible ...network.Fault) network.Fault {
	if !h.m.options.NetworkFaults {
		return network.NoFault
	}
	return engine.Fault(h.m.run, unsafe.Pointer(s), possible)
}

// noteStrangers remembers where the addresses that nobody has bound were called.
func (g *goroutine) noteStrangers() {
	s := &g.m.sockets
	for _, a := range s.net.Strangers() {
		if _, known := s.callers[a]; known {
			continue
		}
		if s.callers == nil {
			s.callers = map[network.Address]engine.Abandoned{}
		}
		s.callers[a] = atUserLine("the test dials a server that it did not start ("+a.String()+")", stack.Current())
	}
}

// voidIfNetworkDecided leaves a finished run with no verdict, if the world outside
// would have had a say in it. A dial that finds no listener is refused, and only the
// end of the run shows whether the test was to start one.
func (m *Machine) voidIfNetworkDecided() {
	s, r := &m.sockets, m.run
	if r.Abandoned() != nil || r.Cut {
		return
	}
	if s.net != nil && len(s.net.Strangers()) > 0 {
		r.Disown(s.callers[s.net.Strangers()[0]])
	} else if waiter := m.awaitingInput(r.Ending()); waiter != nil {
		why := engine.Abandoned{Reason: waitsForInput}
		why.File, why.Line = waiter.userLine()
		r.Void(why)
	}
}

// isOfSocket reports whether f is the frame of a call by package net, which sets a finalizer on each socket.
func isOfSocket(f *frame) bool {
	return f != nil && strings.HasPrefix(runtime.FuncForPC(f.pc-1).Name(), "net.")
}

// standardFiles is what os.Stdin, os.Stdout and os.Stderr were when the run first opened a pipe.
var standardFiles [3]*os.File

func onPipe(g *goroutine) {
	g.network()
	g.m.sockets.pipeIsNext = true
	for i, f := range [...]*os.File{os.Stdin, os.Stdout, os.Stderr} {
		if !isPipe(f) {
			standardFiles[i] = f
		}
	}
}

func isPipe(f *os.File) bool { return f != nil && (f.Name() == "|0" || f.Name() == "|1") }

// resume comes between the set-up of a process and its test. Steps are counted anew, and
// the files of the set-up's sockets must stay for the other forks of the process.
func (s *sockets) resume() { s.object, s.nodes = nil, nil }

// end forgets a run whose goroutines are gone.
func (s *sockets) end() {
	if s.net == nil && s.opened == nil {
		return
	}
	for _, d := range s.opened {
		d.retire()
	}
	for _, a := range s.nodes {
		removeNode(a)
	}
	// A run that was cut short while it captured its output has not put the files back.
	for i, f := range [...]**os.File{&os.Stdin, &os.Stdout, &os.Stderr} {
		if isPipe(*f) && standardFiles[i] != nil {
			*f = standardFiles[i]
		}
	}
	standardFiles = [3]*os.File{}
	firstNumber = (firstNumber + len(s.files)) % descriptorNumbers
	*s = sockets{}
}
