package model

import (
	"fmt"

	"github.com/heddle-go/heddle/history"
)

// The functions here report whether a result is the one that a ready spec expects.

func returnsNothing(r history.Result) bool { return r == history.Result{} }

func returnsBool(r history.Result, ok bool) bool { return r == history.Result{OK: ok} }

func returnsInt(r history.Result, value int) bool { return r == history.Result{Value: value} }

// returnsFound does not look at the value that comes with false.
func returnsFound(r history.Result, value int, found bool) bool {
	if !found {
		value = r.Value
	}
	return r == history.Result{Value: value, OK: found}
}

// arg returns argument i of a call.
func arg(c history.Call, i int) int {
	if i >= len(c.Args) {
		panic(fmt.Sprintf("model: %v has too few arguments for this spec", c))
	}
	return c.Args[i]
}

func unknown(c history.Call) string {
	return fmt.Sprintf("model: this spec has no operation %q", c.Op)
}
