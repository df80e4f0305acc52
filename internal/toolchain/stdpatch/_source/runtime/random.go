package runtime

import _ "unsafe" // for linkname

// While heddleFixedKeys is set the runtime draws the keys of its hash functions.
// They decide the order of a map, so they must be the same in every process.
var (
	heddleFixedKeys bool
	heddleLastKey   uint64
)

func heddleNextKey() uint64 {
	heddleLastKey = heddleLastKey*6364136223846793005 + 1442695040888963407
	return heddleLastKey ^ heddleLastKey>>29
}

// What a number is drawn for. Package native has the same.
const (
	heddleForCaller = iota // the calling function decides
	heddleForHash
	heddleForOrder
	heddleForSecret
	heddleForTrie
)

//go:noinline
//go:yeswritebarrierrec
func heddleRand() uint64 {
	gp := getg()
	x := heddleOn.random(gp.heddleIn(), heddleCaller(getfp()), heddleForCaller)
	gp.heddleOut()
	return x
}

// heddleDraw is for a goroutine whose hooks are active.
//
//go:noinline
func heddleDraw(purpose uint8) uint64 {
	gp := getg()
	x := heddleOn.random(gp.heddleIn(), heddleCaller(getfp()), purpose)
	gp.heddleOut()
	return x
}

// heddleStartingUp reports whether the caller runs the initializers and TestMain.
func heddleStartingUp() bool { return getg().goid == 1 }

// heddleStartUpDraw returns 0 unless the caller is starting the program up. The
// seed of a global hash table must be the same in every process.
//
//go:linkname heddleStartUpDraw
func heddleStartUpDraw() uint64 {
	if heddleStartingUp() {
		return heddleNextKey()
	}
	return 0
}

//go:linkname heddleLinkedCheaprand runtime.cheaprand
func heddleLinkedCheaprand() uint32 {
	if getg().heddleActive() {
		return uint32(heddleDraw(heddleForHash))
	}
	if x := heddleStartUpDraw(); x != 0 {
		return uint32(x)
	}
	return cheaprand()
}

//go:linkname heddleLinkedCheaprandn runtime.cheaprandn
func heddleLinkedCheaprandn(n uint32) uint32 {
	return uint32(uint64(heddleLinkedCheaprand()) * uint64(n) >> 32)
}

// heddleFill is crypto/rand for a goroutine of a run, and reports whether the caller is one.
//
//go:linkname heddleFill
func heddleFill(b []byte) bool {
	if gp := getg(); !gp.heddleActive() || gp.heddle.thread.inSetUp > 0 {
		return false
	}
	var x uint64
	for i := range b {
		if i%8 == 0 {
			x = heddleDraw(heddleForSecret)
		}
		b[i], x = byte(x), x>>8
	}
	return true
}
