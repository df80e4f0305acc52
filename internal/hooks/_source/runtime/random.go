package runtime

import _ "unsafe" // for linkname

// While heddleFixedKeys is set the runtime draws the keys of its hash functions.
// They decide the order of a map, so they must be the same in every process.
var (
	heddleFixedKeys bool
	heddleKey       uint64
)

func heddleNextKey() uint64 {
	heddleKey = heddleKey*6364136223846793005 + 1442695040888963407
	return heddleKey ^ heddleKey>>29
}

//go:noinline
//go:yeswritebarrierrec
func heddleRand() uint64 {
	gp := getg()
	x := heddleOn.random(gp.heddleIn(), heddleCaller(getfp()))
	gp.heddleOut()
	return x
}

//go:linkname heddleLinkedCheaprand runtime.cheaprand
func heddleLinkedCheaprand() uint32 {
	gp := getg()
	if !gp.heddleActive() {
		return cheaprand()
	}
	x := heddleOn.random(gp.heddleIn(), nil)
	gp.heddleOut()
	return uint32(x)
}

//go:linkname heddleLinkedCheaprandn runtime.cheaprandn
func heddleLinkedCheaprandn(n uint32) uint32 {
	return uint32(uint64(heddleLinkedCheaprand()) * uint64(n) >> 32)
}
