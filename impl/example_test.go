package impl_test

import (
	"fmt"
	"strings"

	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk8"
)

func Example() {
	// Even with a poor hash, a key order keeps lookups logarithmic.
	m := jdk8.New[string, int](
		impl.WithCapacity(1000),
		impl.WithHash(func(key string) uint64 { return uint64(len(key)) }),
		impl.WithKeyOrder(strings.Compare),
	)
	for i := range 1000 {
		m.Store(fmt.Sprintf("%03d", i), i)
	}
	fmt.Println(m.Load("042"))
	// Output: 42 true
}
