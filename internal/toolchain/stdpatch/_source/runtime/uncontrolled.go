package runtime

import (
	"internal/goarch"
	"internal/stringslite"
	"unsafe"
)

// heddleNoticeMetrics comes before package runtime/metrics reads samples.
func heddleNoticeMetrics(samples []metricSample) {
	for i := range samples {
		if name := samples[i].name; stringslite.HasPrefix(name, "/gc/heap/") || stringslite.HasPrefix(name, "/memory/") {
			heddleNotice(heddleReadsHeapMetrics)
			return
		}
	}
	heddleNotice(heddleReadsMetrics)
}

// heddleCallsC notes where the call of C is that cgocall is about to make. Its
// arguments may point into the stack, which therefore must not grow.
//
//go:nosplit
//go:noinline
func heddleCallsC() {
	heddleC.calledAt = 1
	if fp := getfp(); fp != 0 {
		ofCgocall := *(*uintptr)(unsafe.Pointer(fp))
		ofStub := *(*uintptr)(unsafe.Pointer(ofCgocall))
		heddleC.calledAt = *(*uintptr)(unsafe.Pointer(ofStub + goarch.PtrSize))
	}
}

// heddleOwnThreads counts the threads that the runtime has started.
func heddleOwnThreads() (n int) {
	lock(&sched.lock)
	for mp := allm; mp != nil; mp = mp.alllink {
		if !mp.isextra {
			n++
		}
	}
	unlock(&sched.lock)
	return n
}
