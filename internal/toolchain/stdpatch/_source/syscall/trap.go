package syscall

import _ "unsafe" // for linkname

//go:linkname heddleTraps runtime.heddleTraps
func heddleTraps(trap, first uintptr) bool

//go:linkname heddleSyscall runtime.heddleSyscall
func heddleSyscall(trap, a1, a2, a3, a4, a5, a6 uintptr) (result, errno uintptr)
