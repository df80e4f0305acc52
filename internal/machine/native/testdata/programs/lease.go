package programs

import "time"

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
