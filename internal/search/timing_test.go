package search

import (
	"reflect"
	"runtime"
	"testing"
	"time"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/text"
)

func TestMeaningOfAFailure(t *testing.T) {
	inTest := make([]uintptr, 1)
	runtime.Callers(1, inTest)
	elsewhere := []uintptr{reflect.ValueOf(text.Line).Pointer() + 1}
	stalls := []engine.Stall{{}, {Length: 900 * time.Microsecond}, {Length: time.Millisecond - 3}, {Length: time.Minute, Timeout: true}, {Length: time.Hour, Timeout: true}}
	always := []meaning{isBug, isBug, isBug, isBug, isBug}
	theTests := []meaning{isBug, isBug, isAssumption, isNothing, isNothing}
	for _, c := range []struct {
		failure engine.Failure
		want    []meaning
	}{
		{engine.Failure{Kind: engine.Race}, []meaning{isBug, isBug, isBug, isBug, isNothing}},
		{engine.Failure{Kind: engine.Leak}, always},
		{engine.Failure{Kind: engine.Panic, Stack: elsewhere}, always},
		{engine.Failure{Kind: engine.Panic, Stack: inTest, Message: "send on closed channel"}, always},
		{engine.Failure{Kind: engine.Panic, Stack: inTest, Message: "sync: WaitGroup is reused before previous Wait has returned"}, always},
		{engine.Failure{Kind: engine.Panic, Stack: inTest}, theTests},
		{engine.Failure{Kind: engine.Assertion, Stack: elsewhere}, theTests},
		{engine.Failure{Kind: engine.Deadlock}, theTests},
		{engine.Failure{Kind: engine.Livelock}, theTests},
	} {
		for i, stall := range stalls {
			if got := meaningOf(c.failure, stall); got != c.want[i] {
				t.Errorf("%s%s after %+v: got %d, want %d", c.failure.Kind, at(c.failure.Stack), stall, got, c.want[i])
			}
		}
	}
}
