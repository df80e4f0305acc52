package linear

import (
	"errors"
	"fmt"
	"reflect"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/sched"
)

// Sample returns an instance to look at. It is built under control, since a
// constructor may take steps, start goroutines, panic or block. The machine
// cannot be used again.
func Sample(build func(s sched.Scheduler, variant int) any, machine engine.Machine) (any, error) {
	var r engine.Run
	var instance, another any
	stalled := machine.Supervise(func() {
		r.Begin(engine.Config{})
		machine.Execute(&r, func() {
			instance = build(machine.Scheduler(), 0)
			another = build(machine.Scheduler(), 0)
		})
	})
	if stalled == nil {
		stalled = r.Abandoned()
	}
	pointer := instance != nil && reflect.TypeOf(instance).Kind() == reflect.Pointer
	switch {
	case stalled != nil:
		return nil, fmt.Errorf("the constructor cannot be controlled: %v", stalled)
	case instance == nil && r.Failure() != nil:
		return nil, fmt.Errorf("the constructor failed: %s: %s", r.Failure().Kind, r.Failure().Message)
	case instance == nil, pointer && reflect.ValueOf(instance).IsNil():
		return nil, errors.New("the constructor returned nil")
	case pointer && instance == another && reflect.TypeOf(instance).Elem().Size() > 0:
		return nil, errors.New("the constructor returned the same object twice: each schedule needs a new one")
	}
	return instance, nil
}
