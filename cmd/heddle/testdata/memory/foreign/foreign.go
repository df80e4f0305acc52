// Package foreign calls C, which calls back.
package foreign

/*
extern void bump(int *p);
static inline void through(int *p) { bump(p); }
*/
import "C"

var calls int

//export bump
func bump(p *C.int) { *p++ }

// Count adds one to n through C, and one to calls in Go.
func Count(n *int32) {
	C.through((*C.int)(n))
	calls++
}
