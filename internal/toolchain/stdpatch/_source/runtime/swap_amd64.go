package runtime

// heddleSwap gives the caller's thread to next, and returns when it is given back.
//
//go:noescape
func heddleSwap(next *g)
