package os

import _ "unsafe" // for linkname

//go:linkname heddleExitProcess runtime.heddleExitProcess
func heddleExitProcess(code int)
