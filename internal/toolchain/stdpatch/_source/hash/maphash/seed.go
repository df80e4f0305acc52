package maphash

import _ "unsafe" // for linkname

//go:linkname heddleStartUpDraw runtime.heddleStartUpDraw
func heddleStartUpDraw() uint64
