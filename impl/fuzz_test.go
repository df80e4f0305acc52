package impl_test

import (
	"testing"

	_ "github.com/heddle-go/heddle/checks" // for the flags
	"github.com/heddle-go/heddle/internal/catalog"
	"github.com/heddle-go/heddle/internal/check/fuzz"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/search"
)

func FuzzJDK6(f *testing.F) { fuzzMap(f, "jdk6") }
func FuzzJDK7(f *testing.F) { fuzzMap(f, "jdk7") }
func FuzzJDK8(f *testing.F) { fuzzMap(f, "jdk8") }

// fuzzMap is checks.Map, but the input also chooses the map's hash and sizes, from
// those of heddle check.
func fuzzMap(f *testing.F, name string) {
	subject, _ := catalog.Find(name)
	machine := harness.NewMachine()
	fuzz.Target(f, harness.Check{Machine: machine, Program: subject.Start(machine), Config: search.Config{NeedPoints: true}}, nil)
}
