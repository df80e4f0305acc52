package runtime

import (
	"internal/runtime/sys"
	"unsafe"
)

// The compiler's flag -race has a package call these, whether or not the race
// detector is there to define them.

//go:nosplit
func raceread(addr unsafe.Pointer) {
	if getg().heddleWants(sys.GetCallerPC(), false) {
		heddleAccess(addr, 0, false, sys.GetCallerPC())
	}
}

//go:nosplit
func racewrite(addr unsafe.Pointer) {
	if getg().heddleWants(sys.GetCallerPC(), true) {
		heddleAccess(addr, 0, true, sys.GetCallerPC())
	}
}

//go:nosplit
func racereadrange(addr unsafe.Pointer, size uintptr) {
	if getg().heddleWants(sys.GetCallerPC(), false) {
		heddleAccess(addr, size, false, sys.GetCallerPC())
	}
}

//go:nosplit
func racewriterange(addr unsafe.Pointer, size uintptr) {
	if getg().heddleWants(sys.GetCallerPC(), true) {
		heddleAccess(addr, size, true, sys.GetCallerPC())
	}
}

//go:nosplit
func racefuncenter(uintptr) {}

//go:nosplit
func racefuncexit() {}
