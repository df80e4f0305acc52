package poll

import (
	"sync/atomic"
	"time"
	"unsafe"
)

//go:linkname heddlePoll runtime.heddlePoll
func heddlePoll(event uint8, descriptor unsafe.Pointer, mode int, duration int64, semaphore *uint32) int

// heddleDescriptor is what an FD has for being opened in a run. Package native's
// netabi.go has the same, and the same events.
type heddleDescriptor struct {
	run      uint64 // 0 if it was opened outside any
	number   int
	inMemory bool
	polled   bool // it is in memory, and has deadlines
	file     interface {
		HeddleUnlock()
		Close() error
	}
	record unsafe.Pointer // native's own
}

const (
	heddleOpens = iota
	// The start of a call.
	heddleReads
	heddleWrites
	heddleLooks
	heddleShutsDown
	heddleCloses
	heddleTimes
	// What the runtime would be asked.
	heddleSetsDeadline
	heddlePrepares
	heddleWaits
	heddleAcquires
	heddleReleases
)

func (fd *FD) heddleOpen() {
	if heddleInRun() {
		fd.pd.heddle.number, fd.pd.heddle.file = int(fd.Sysfd), fd
		heddlePoll(heddleOpens, unsafe.Pointer(&fd.pd.heddle), 0, 0, nil)
	}
}

// HeddleInMemory reports whether fd is a socket or a pipe of a run.
func (fd *FD) HeddleInMemory() bool { return fd.pd.heddle.inMemory }

// HeddleUnlock forgets the calls that were in progress when a run ended.
func (fd *FD) HeddleUnlock() {
	atomic.AndUint64(&fd.fdmu.state, mutexClosed)
	fd.fdmu.rsema, fd.fdmu.wsema = 0, 0
}

// heddleAsk returns the poller's code for an event, or -1 if the real code is to go on.
func (pd *pollDesc) heddleAsk(event uint8, mode int, duration int64) int {
	if pd.heddle.run == 0 || !pd.heddle.inMemory && !pd.pollable() {
		return -1
	}
	return heddlePoll(event, unsafe.Pointer(&pd.heddle), mode, duration, nil)
}

// heddleBegins comes before a call, and reports whether the run controls the descriptor.
func (pd *pollDesc) heddleBegins(call uint8) bool { return pd.heddleAsk(call, 0, 0) >= 0 }

// heddleSetDeadline tells native how far off t is: 0 for no deadline, and less for one that has passed.
func (fd *FD) heddleSetDeadline(t time.Time, mode int) error {
	if err := fd.incref(); err != nil {
		return err
	}
	defer fd.decref()
	if !fd.pd.pollable() {
		return ErrNoDeadline
	}
	duration := time.Until(t)
	switch {
	case t.IsZero():
		duration = 0
	case duration <= 0:
		duration = -1
	}
	fd.pd.heddleAsk(heddleSetsDeadline, mode, int64(duration))
	return nil
}

// heddleTell tells native of an event on a semaphore of the FD that starts with mu.
// The real poller may have let go of that FD by now, so it is enough that native has a record.
func (mu *fdMutex) heddleTell(event uint8, semaphore *uint32) {
	if !heddleInRun() {
		return
	}
	if d := &(*FD)(unsafe.Pointer(mu)).pd.heddle; d.record != nil {
		heddlePoll(event, unsafe.Pointer(d), 0, 0, semaphore)
	}
}

func (mu *fdMutex) heddleAcquire(semaphore *uint32) {
	mu.heddleTell(heddleAcquires, semaphore)
	runtime_Semacquire(semaphore)
}

func (mu *fdMutex) heddleRelease(semaphore *uint32) {
	runtime_Semrelease(semaphore)
	mu.heddleTell(heddleReleases, semaphore)
}
