package jdk8_test

import (
	"fmt"
	"strings"
	"sync"

	"github.com/heddle-go/heddle/impl/jdk8"
)

func Example() {
	counts := jdk8.New[string, int]()
	var group sync.WaitGroup
	for _, word := range strings.Fields("warp and weft and warp") {
		group.Go(func() {
			counts.Merge(word, 1, func(old, given int) (int, bool) { return old + given, true })
		})
	}
	group.Wait()

	fmt.Println(counts.Len())
	fmt.Println(counts.Load("warp"))
	// Output:
	// 3
	// 2 true
}

func ExampleMap_Compute() {
	stock := jdk8.New[string, int]()
	stock.Store("bobbin", 2)
	takeOne := func(left int, _ bool) (int, bool) { return left - 1, left > 1 }

	fmt.Println(stock.Compute("bobbin", takeOne))
	fmt.Println(stock.Compute("bobbin", takeOne))
	// Output:
	// 1 true
	// 0 false
}
