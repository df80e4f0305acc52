package fuzz

import (
	"fmt"
	"slices"
	"testing"

	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/internal/search/scenario"
	"github.com/heddle-go/heddle/sched"
)

var subject = &linear.Subject{Variants: 3, Least: 1, Ops: []linear.Op{
	{Name: "Put", Arity: 2}, {Name: "Get", Arity: 1, Returns: 1}, {Name: "Len", Returns: 1}, {Name: "PutAll", Arity: -1},
}}

func call(op string, args ...int) scenario.Call {
	return scenario.Call{Op: op, Args: args}
}

// What version 1 means must never change: users have stored it.
func TestVersion1Scenario(t *testing.T) {
	const text = "1\xf2\x80\x00\x01\xe1\x81\xe2\x80\x01\x02\x83\x00\x00"
	want := scenario.Scenario{
		Variant:  2,
		Before:   []scenario.Call{call("Put", 1, 2)},
		Parallel: [][]scenario.Call{{call("Get", 1)}, {call("Put", 2, 3), call("PutAll", 1, 1)}},
		After:    []scenario.Call{call("Get", 1), call("Get", 2), call("Len")},
	}
	err := checkVersion(subject, []byte(text))
	if got := readScenario(subject, []byte(text)); err != nil || fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("got %+v, %v; want %+v", got, err, want)
	}
	if got := readScenario(subject, encodeScenario(subject, want)); fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("spelt and read, it is %+v", got)
	}
}

func TestVersion1CountsThroughTheFirstEdition(t *testing.T) {
	const text = "\xf7\xe1\x84\x00\xe2\x85\x00"
	grown := *subject
	grown.First = subject
	grown.Variants = 100
	grown.Ops = append(slices.Clip(subject.Ops), linear.Op{Name: "Pop", Arity: 1}, linear.Op{Name: "Odd", Arity: 1, Omitted: true})

	if got, want := readScenario(&grown, []byte("1"+text)), readScenario(subject, []byte("1"+text)); fmt.Sprint(got) != fmt.Sprint(want) {
		t.Errorf("version 1 is %+v, and was %+v", got, want)
	}
	got := readScenario(&grown, []byte("2"+text))
	if got.Variant != 7 || fmt.Sprint(got.Parallel) != fmt.Sprint([][]scenario.Call{{call("Pop", 1)}}) {
		t.Errorf("version 2 is %+v", got)
	}
	if written := encodeScenario(&grown, got); written[0] != '2' || checkVersion(&grown, written) != nil || checkVersion(subject, written) == nil {
		t.Errorf("%q is not an input of version 2 for that subject alone", written)
	}
}

func follow(text []byte, goroutines, steps int) (picks []int) {
	ready, running, t := make([]sched.Candidate, goroutines), -1, turns{text: text}
	for i := range ready {
		ready[i].Goroutine = int32(i)
	}
	t.Begin(0)
	for range steps {
		running = t.Pick(ready, running)
		picks = append(picks, running)
	}
	return picks
}

func TestVersion1Schedule(t *testing.T) {
	want := []int{0, 0, 2, 0, 0, 0, 1, 1, 1}
	if got := follow([]byte{0x01, 0x40, 0x02}, 3, len(want)); !slices.Equal(got, want) {
		t.Errorf("got %v, want %v", got, want)
	}
}

func FuzzAnyBytesCanBeRun(f *testing.F) {
	f.Add([]byte("1\xf7\xe1\x83\x7f\x7f\x7f\xe5\x82\xff"), []byte("\x3f\x3f\xff\x3c"))
	f.Add(slices.Concat([]byte("1\xe1"), slices.Repeat([]byte{0x80, 9}, 300)), []byte{})
	f.Fuzz(func(t *testing.T, text, schedule []byte) {
		if picks := follow(schedule, 5, 100); slices.Min(picks) < 0 || slices.Max(picks) >= 5 {
			t.Errorf("picks %v", picks)
		}
		if checkVersion(subject, text) != nil {
			return
		}
		sc := readScenario(subject, text)
		if len(sc.Parallel) > goroutines || len(slices.Concat(sc.Parallel...)) > maxParallel ||
			max(len(sc.Before), len(sc.After)) > maxSerial || sc.Variant >= subject.Variants {
			t.Errorf("%+v is out of bounds", sc)
		}
		for _, c := range sc.Calls() {
			op := subject.Ops[slices.IndexFunc(subject.Ops, func(op linear.Op) bool { return op.Name == c.Op })]
			if op.Arity >= 0 && len(c.Args) != op.Arity || len(c.Args) > 0 && slices.Min(c.Args) < subject.Least {
				t.Errorf("%+v cannot be called", c)
			}
		}
	})
}
