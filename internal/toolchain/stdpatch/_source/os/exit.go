package os

import _ "unsafe" // for linkname

//go:linkname heddleExitStatus runtime.heddleExitStatus
func heddleExitStatus(status int) int

//go:linkname heddleStartsProcess runtime.heddleStartsProcess
func heddleStartsProcess()
