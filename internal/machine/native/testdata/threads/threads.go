// Package threads calls C, which may start a thread that calls back.
package threads

/*
int twice(int n);
void startThread(void);
void releaseThread(void);
*/
import "C"

import "sync/atomic"

var calledBack atomic.Bool

//export callBack
func callBack() { calledBack.Store(true) }

func twice(n int) int { return int(C.twice(C.int(n))) }

// startThread starts a thread that waits for releaseThread, and then calls back.
func startThread() { C.startThread() }

// releaseThread returns when the thread has ended.
func releaseThread() { C.releaseThread() }
