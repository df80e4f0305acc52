package native

import "runtime"

// muchGarbage is how far one run may grow the heap before a collection follows
// it. The collector's own pace would keep the memory of three such runs.
const muchGarbage = 128 << 20

func heapSize() uint64 {
	_, heap, _ := rt.memory()
	return *heap
}

// collect follows a run that began with a heap of this size. It leaves no collection
// under way: a run never enters Go's scheduler, so that would drag on, and make
// every switch and every write of a pointer slower.
func collect(before uint64) {
	if heapSize() > before+muchGarbage {
		runtime.GC()
	}
	rt.collect()
}
