package runtime

import "unsafe"

// Package process declares this variable too, and explains it.
//
//go:linkname heddleForker heddle.fork
var heddleForker = struct {
	fork func(clone func() int) int
	thaw func()
}{heddleForkWith, heddleThaw}

var heddleStopped worldStop

// heddleForkWith calls clone while no other thread can hold a lock of the runtime's.
func heddleForkWith(clone func() int) (pid int) {
	heddleStopped = stopTheWorldGC(stwGOMAXPROCS)
	lock(&sched.sysmonlock)
	pid = -1
	settled := heddleThreadsSettled()
	lock(&sched.lock)
	if settled {
		pid = clone()
	}
	if pid == 0 {
		heddleForgetThreads()
		return 0
	}
	unlock(&sched.lock)
	unlock(&sched.sysmonlock)
	startTheWorldGC(heddleStopped)
	return pid
}

// heddleThreadsSettled waits until no thread is in C, where it may hold a lock of
// the C library's, as one that is starting does too. It reports false if one stays there.
func heddleThreadsSettled() bool {
	for range 1000 {
		settled := true
		for mp := allm; mp != nil; mp = mp.alllink {
			if mp.isextra {
				settled = settled && mp.ncgo == 0
			} else {
				settled = settled && mp.procid != 0 && !mp.incgo
			}
		}
		if settled {
			return true
		}
		usleep(50)
	}
	return false
}

// heddleForgetThreads makes the runtime of a new child fit its one thread.
func heddleForgetThreads() {
	gp := getg()
	mp := gp.m
	// Threads that are gone may be queued on these, so they are reset, not unlocked.
	sched.lock, sched.sysmonlock = mutex{}, mutex{}
	mp.locks = 0
	mp.procid = uint64(gettid())
	allm, mp.alllink = mp, nil
	sched.midle = listHeadManual{}
	sched.midle.init(unsafe.Offsetof(mp.idleNode))
	sched.nmidle, sched.nmidlelocked = 0, 0
	sched.nmsys, sched.freem = 0, nil
	sched.nmfreed = sched.mnext - 2 // one more seems to run, so that the runtime never declares a deadlock
	sched.nmspinning.Store(0)
	sched.needspinning.Store(0)
	sched.sysmonwait.Store(false)
	sched.lastpoll.Store(nanotime())
	sched.pollUntil.Store(0)
	sched.pollingNet.Store(0)

	heddleFork.newest, heddleFork.caller = sched.goidgen.Load(), gp
	sched.disable.user = true
	for _, pp := range allp {
		pp.oldm = mWeakPointer{}
		pp.goidcache = pp.goidcacheend
		for _, each := range pp.timers.heap {
			each.timer.stop()
		}
	}
	if netpollinited() { // its descriptors would take the parent's events
		closefd(epfd)
		closefd(int32(netpollEventFd))
		netpollWakeSig.Store(0)
		netpollinit()
	}
}

// heddleThaw starts the world in a child.
func heddleThaw() {
	getg().m.procid = uint64(gettid())
	sched.nmspinning.Add(1) // so that no thread is started just to look for work
	startTheWorldGC(heddleStopped)
	sched.nmspinning.Add(-1)
}
