package linear

import (
	"fmt"
	"runtime"
	"sync"
	"sync/atomic"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/model"
)

// Stress runs sc once on real goroutines, with no scheduler, and judges its
// history as a controlled run's. A deadlock makes it hang.
func (p *Program) Stress(sc scenario.Scenario) error {
	if err := p.use(sc); err != nil {
		return err
	}
	var (
		recorder history.Recorder
		panicked atomic.Pointer[string]
		arrived  atomic.Int32
		group    sync.WaitGroup
	)
	instance := p.subject.New(nil, sc.Variant)
	perform := func(calls []call) {
		defer func() {
			if value := recover(); value != nil {
				panicked.Store(new(engine.PanicMessage(value)))
			}
		}()
		for _, c := range calls {
			recorder.Record(c.Goroutine, c.Call, func() history.Result { return c.op.Do(instance, c.Call.Args) })
		}
	}
	perform(p.calls[:p.starts[0]])
	for i := range sc.Parallel {
		group.Go(func() {
			// A goroutine takes longer to start than its calls do, so all begin together.
			arrived.Add(1)
			for spins := 0; int(arrived.Load()) < len(sc.Parallel); spins++ {
				if spins > 2000 {
					runtime.Gosched()
				}
			}
			perform(p.calls[p.starts[i]:p.starts[i+1]])
		})
	}
	group.Wait()
	if panicked.Load() == nil {
		perform(p.calls[p.starts[len(sc.Parallel)]:])
	}
	if message := panicked.Load(); message != nil {
		return fmt.Errorf("panic: %s", *message)
	}
	h := recorder.History()
	verdict, err := ask(p.judgeInUse(), h, judgeLimit)
	if err == nil && verdict != model.Linearizable {
		err = fmt.Errorf("%v: %v", verdict, h)
	}
	return err
}
