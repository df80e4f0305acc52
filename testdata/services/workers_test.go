package services

import (
	"sync"
	"sync/atomic"
	"testing"
)

// idleWorkers takes a pool for idle while a worker has a job that it has not yet counted.
func idleWorkers(t *testing.T, fixed bool) {
	const jobs = 20
	var m metrics
	var busy, finished atomic.Int64
	var wg sync.WaitGroup
	queue := make(chan int, 4)
	for range 4 {
		wg.Go(func() {
			for range queue {
				if !fixed {
					busy.Add(1)
				}
				m.track("job")()
				finished.Add(1)
				busy.Add(-1)
			}
		})
	}
	for job := range jobs {
		if fixed {
			busy.Add(1)
		}
		queue <- job
	}
	m.track("report")()
	if len(queue) == 0 && busy.Load() == 0 && finished.Load() != jobs {
		t.Error("idle with a job to do")
	}
	close(queue)
	wg.Wait()
}

// lostWakeUp stops a pool without its lock, between a worker's look at the flag and its wait.
func lostWakeUp(_ *testing.T, fixed bool) {
	var m metrics
	var mu sync.Mutex
	var stopped atomic.Bool
	var workers, jobs sync.WaitGroup
	wake := sync.NewCond(&mu)
	queued := 0
	next := func() bool {
		mu.Lock()
		defer mu.Unlock()
		for queued == 0 {
			if stopped.Load() {
				return false
			}
			wake.Wait()
		}
		queued--
		return true
	}
	for range 3 {
		workers.Go(func() {
			for next() {
				m.track("job")()
				jobs.Done()
			}
		})
	}
	for range 16 {
		jobs.Add(1)
		mu.Lock()
		queued++
		mu.Unlock()
		wake.Signal()
	}
	jobs.Wait()
	for range 3 {
		m.track("report")()
	}
	unlock := lockIf(fixed, &mu)
	stopped.Store(true)
	unlock()
	wake.Broadcast()
	workers.Wait()
}

// maximum lets a smaller result overwrite the largest.
func maximum(t *testing.T, fixed bool) {
	const jobs = 24
	var m metrics
	var mu sync.Mutex
	var largest atomic.Int64
	queue := make(chan int64, jobs)
	for job := range int64(jobs) {
		queue <- jobs - job
	}
	close(queue)
	worker := func() {
		for result := range queue {
			m.track("job")()
			unlock := lockIf(fixed, &mu)
			if result > largest.Load() {
				largest.Store(result)
			}
			unlock()
		}
	}
	together(worker, worker, worker)
	if got := largest.Load(); got != jobs {
		t.Errorf("the largest is %d", got)
	}
}
