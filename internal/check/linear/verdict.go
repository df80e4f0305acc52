package linear

import (
	"encoding/binary"
	"fmt"
	"slices"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/model"
)

// judgeLimit is how long porcupine may take over one history.
var judgeLimit = 10 * time.Second

// stuck reports whether f is a deadlock or a livelock.
func stuck(f *engine.Failure) bool { return f.Kind == engine.Deadlock || f.Kind == engine.Livelock }

func isWaiting(o history.Operation) bool { return o.Result.Waiting }

// decide fails r, the last run, if its history is not allowed. It withdraws a
// deadlock if the spec agrees that each of the blocked calls should wait.
func (p *Program) decide(r *engine.Run) {
	if r.Abandoned() != nil {
		return
	}
	if f := r.Failure(); f != nil {
		if stuck(f) && p.rightToWait(r) {
			r.AllowBlocked()
		}
		return
	}
	if slices.ContainsFunc(p.calls, func(c call) bool { return c.state != returned }) {
		r.Fail(engine.Panic, "an operation ended its goroutine with runtime.Goexit, as t.Fatal does")
		return
	}
	if p.resting {
		r.Fail(engine.Panic, "the invariant ended its goroutine with runtime.Goexit, as t.Fatal does: have it return an error")
		return
	}
	verdict, known := p.memo.find(r.Marks, p.calls)
	if !known {
		h, _ := p.record()
		verdict = p.check(r, h)
		p.memo.remember(verdict)
		if observer, ok := p.judge.(Observer); ok && verdict == model.Linearizable {
			observer.Passed(h)
		}
	}
	if verdict == model.NotLinearizable {
		r.Fail(engine.Linearizability, "no order of the calls explains their results")
	}
}

// rightToWait reports whether some calls of r were left waiting, all as the spec allows.
func (p *Program) rightToWait(r *engine.Run) bool {
	h, complete := p.record()
	return complete && slices.ContainsFunc(h, isWaiting) && p.check(r, h) != model.NotLinearizable
}

// check judges h, and abandons r if that cannot be done.
func (p *Program) check(r *engine.Run, h history.History) model.Verdict {
	p.memo.histories++
	verdict, err := ask(p.judgeInUse(), h, judgeLimit)
	if err == nil && verdict == model.Undecided {
		err = fmt.Errorf("1 history of %d is undecided: porcupine could not order its %d calls in %v; "+
			"use fewer parallel calls, or a spec that is split by key. The calls: %s", p.memo.histories, len(h), judgeLimit, p.list(h))
	}
	if err != nil {
		r.Void(engine.Abandoned{Reason: err.Error()})
	}
	return verdict
}

// ask calls the judge, and turns a panic of the spec into an error.
func ask(judge Judge, h history.History, limit time.Duration) (verdict model.Verdict, err error) {
	defer func() {
		if value := recover(); value != nil {
			verdict, err = model.Undecided, fmt.Errorf("the spec panicked: %s", engine.PanicMessage(value))
		}
	}()
	return judge.Check(h, limit), nil
}

// Histories implements search.Historian. It counts those of each scenario apart.
func (p *Program) Histories() int { return p.memo.histories }

// A memo remembers the verdicts on the histories of one scenario. Its keys encode
// a history in full, so a hit is exact.
type memo struct {
	verdicts  map[string]model.Verdict
	size      int // of the keys, in bytes
	key       []byte
	histories int
}

// maxMemo bounds memo.size.
const maxMemo = 1 << 20

func (m *memo) find(marks []engine.Mark, calls []call) (verdict model.Verdict, known bool) {
	key := m.key[:0]
	for _, mark := range marks {
		key = binary.AppendUvarint(key, uint64(mark.Call)) // its first mark is its start
	}
	for i := range calls {
		r := &calls[i].Result
		flags := uint64(len(r.Text)) << 3
		if r.OK {
			flags |= 1
		}
		if r.Waiting {
			flags |= 2
		}
		if calls[i].cancelled {
			flags |= 4
		}
		key = append(binary.AppendUvarint(binary.AppendVarint(key, int64(r.Value)), flags), r.Text...)
	}
	m.key = key
	verdict, known = m.verdicts[string(key)]
	return verdict, known
}

// remember gives the history of the last find its verdict.
func (m *memo) remember(verdict model.Verdict) {
	if verdict == model.Undecided {
		return
	}
	if m.size >= maxMemo || m.verdicts == nil {
		m.verdicts, m.size = make(map[string]model.Verdict), 0
	}
	m.verdicts[string(m.key)] = verdict
	m.size += len(m.key)
}

func (m *memo) forget() {
	if len(m.verdicts) > 1024 {
		m.verdicts = nil // clearing it again and again would cost its full size each time
	}
	clear(m.verdicts)
	m.size = 0
}
