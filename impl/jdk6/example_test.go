package jdk6_test

import (
	"fmt"

	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk6"
)

func Example() {
	stock := jdk6.New[string, int](impl.WithConcurrencyLevel(4))
	stock.Store("bolts", 40)
	fmt.Println(stock.LoadOrStore("bolts", 0))
	fmt.Println(stock.CompareAndSwap("bolts", 40, 39), stock.ContainsValue(39), stock.Len())
	// Output:
	// 40 true
	// true true 1
}
