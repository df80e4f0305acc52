package drbg

import _ "unsafe" // for linkname

//go:linkname heddleFill runtime.heddleFill
//go:noescape
func heddleFill(b []byte) bool
