package signal

import _ "unsafe" // for linkname

//go:linkname heddleHasNetwork runtime.heddleHasNetwork
func heddleHasNetwork() bool
