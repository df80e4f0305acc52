package programs

import (
	"sync/atomic"
	"time"
)

// holdLease is code under test, as its panic shows by not being in a test file. Unless
// careful, it releases a lease that has just expired.
func holdLease(careful bool) {
	released := make(chan int)
	expiry := time.AfterFunc(time.Minute, func() { close(released) })
	if expiry.Stop() || !careful {
		close(released)
	}
	<-released
}

// renewLease reports whether the renewal came in time. It needs room for one that does not.
func renewLease(room int) bool {
	renewed := make(chan int, room)
	go func() { renewed <- 1 }()
	select {
	case <-renewed:
		return true
	case <-time.After(time.Hour):
		return false
	}
}

// stampLease reports whether the stamp came in time. Unless careful, a late one finds no book.
func stampLease(careful bool) bool {
	var book atomic.Pointer[int]
	book.Store(new(int))
	defer book.Store(nil)
	stamped := make(chan int, 1)
	go func() {
		if page := book.Load(); page != nil || !careful {
			stamped <- *page
		}
	}()
	select {
	case <-stamped:
		return true
	case <-time.After(time.Second):
		return false
	}
}
