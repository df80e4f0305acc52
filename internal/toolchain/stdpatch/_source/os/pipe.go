package os

import _ "unsafe" // for linkname

//go:linkname heddleOpensPipe runtime.heddleOpensPipe
func heddleOpensPipe() bool

func (f *File) heddleInMemory() bool { return f != nil && f.file != nil && f.pfd.HeddleInMemory() }
