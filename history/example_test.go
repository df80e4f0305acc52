package history_test

import (
	"fmt"
	"sync"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/model"
)

// Real goroutines use a sync.Map, and the spec of a map judges what they saw.
func ExampleRecorder() {
	var (
		m        sync.Map
		recorder history.Recorder
		group    sync.WaitGroup
	)
	for g := 1; g <= 3; g++ {
		group.Go(func() {
			recorder.Record(g, history.Call{Op: "LoadOrStore", Args: []int{7, g}}, func() history.Result {
				actual, loaded := m.LoadOrStore(7, g)
				return history.Result{Value: actual.(int), OK: loaded}
			})
		})
	}
	group.Wait()

	spec, h := model.Map(), recorder.History()
	fmt.Println(len(h), "calls,", spec.Check(h, time.Minute))
	// Output: 3 calls, linearizable
}
