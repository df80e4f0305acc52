package checks_test

import (
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk8"
	"github.com/heddle-go/heddle/internal/catalog"
	"github.com/heddle-go/heddle/internal/catalog/specimen"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/sched"
)

const pastedFile = `package pasted

import (
	"cmp"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk8"
	"github.com/heddle-go/heddle/internal/catalog/specimen"
	"github.com/heddle-go/heddle/sched"
)

var _, _ = cmp.Compare[int], specimen.NewLocked

func newMap(s sched.Scheduler) any { return specimen.LostInResize{Growing: specimen.NewGrowing(s)} }
`

func TestPrintedScenarioCompilesAndFails(t *testing.T) {
	builtIn := func(s catalog.Subject) func(testing.TB) {
		return func(t testing.TB) {
			machine := harness.NewMachine()
			harness.Test(t, harness.Check{Machine: machine, Program: s.Start(machine)}, nil)
		}
	}
	strict := catalog.Generations()[2]
	strict.Atomic = []string{"Len"}
	lost, _ := catalog.Find("lost-in-resize")
	options := []checks.Option{checks.NeverWaits("Store")}

	source, failing := pastedFile, []func(testing.TB){
		builtIn(strict.Subject()),
		builtIn(lost),
		func(t testing.TB) {
			checks.Map(t, func(s sched.Scheduler) any {
				return jdk8.New[string, bool](impl.WithScheduler(s))
			}, checks.Atomic("Len"), checks.Keys(func(n int) string {
				return "key " + string(rune('0'+n))
			}))
		},
		func(t testing.TB) {
			checks.Map(t, func(s sched.Scheduler) any { return specimen.CheckThenAct{Locked: specimen.NewLocked(s)} },
				checks.Goroutine(checks.Call("Load", 3), checks.Call("LoadOrStore", 1, 1)),
				checks.Goroutine(checks.Call("LoadOrStore", 1, 2)))
		},
		func(t testing.TB) {
			checks.Map(t, func(s sched.Scheduler) any { return specimen.NewGrowing(s) }, options...)
		},
	}
	t.Setenv("HEDDLE_SEED", "1")
	for i, check := range failing {
		printed := match(t, `(?s)As a regression test:\n(.*?\n  \))\n`, expect.Failure(t, check))[0]
		source += fmt.Sprintf("\nfunc Test%d(t *testing.T) {\n%s\n}\n", i, printed)
	}

	dir := t.TempDir()
	here, err := filepath.Abs(filepath.Join("testdata", "pasted_test.go"))
	if err != nil {
		t.Fatal(err)
	}
	overlay, _ := json.Marshal(map[string]map[string]string{"Replace": {here: filepath.Join(dir, "source")}})
	for name, text := range map[string][]byte{"source": []byte(source), "overlay": overlay} {
		if err := os.WriteFile(filepath.Join(dir, name), text, 0o666); err != nil {
			t.Fatal(err)
		}
	}
	output, records := command(t, "", []string{"HEDDLE_RUNS=10000"}, "go", "test", "-vet=off", "-overlay", filepath.Join(dir, "overlay"), "./testdata")
	if len(records) != len(failing) || strings.Count(output, "--- FAIL") != len(failing) {
		t.Errorf("not every test failed:\n%s\n%s", source, output)
	}
	for _, r := range records {
		if r.Verdict != "bug" {
			t.Errorf("%s is %s:\n%s", r.Test, r.Verdict, source)
		}
	}
}
