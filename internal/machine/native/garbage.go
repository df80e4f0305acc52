package native

import "runtime"

// muchGarbage is how far one run may grow the heap before a collection follows
// it. The collector's own pace would keep the memory of three such runs.
const muchGarbage = 128 << 20

func heapSize() uint64 {
	_, heap, _ := rt.memory()
	return *heap
}

// collectIfGrown follows a run that began with a heap of this size.
func collectIfGrown(before uint64) {
	if heapSize() > before+muchGarbage {
		runtime.GC()
	}
}
