package fresh

import (
	"runtime"
	"testing"
)

func TestMemo(t *testing.T) {
	var shared, unshared Memo[uintptr]
	shared.Share()
	kept := 0
	if runtime.GOOS == "linux" {
		kept = memoSlots / 2
	}
	for m, kept := range map[*Memo[uintptr]]int{&shared: kept, &unshared: 0} {
		const keys = 2 * memoSlots // more than fit
		calls := 0
		square := func(key uintptr) uintptr { calls++; return key * key }
		for range 2 {
			for key := uintptr(1); key <= keys; key++ {
				if got := m.Get(key, square); got != key*key {
					t.Fatalf("Get(%d) = %d", key, got)
				}
			}
		}
		if want := 2*keys - kept; calls != want {
			t.Errorf("%d values were worked out, want %d", calls, want)
		}
	}
}
