package syscall

import _ "unsafe" // for linkname

//go:linkname heddleUseThread runtime.heddleUseThread
func heddleUseThread()
