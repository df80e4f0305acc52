package checks_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/checks"
	"github.com/heddle-go/heddle/examples/treiber"
	"github.com/heddle-go/heddle/internal/dev/expect"
	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/model"
	"github.com/heddle-go/heddle/sched"
)

// The targets are correct unless this variable is set. Their inputs in
// testdata/fuzz are samples of each version of the format, and find the bugs.
const brokenVariable = "CHECKS_TEST_BROKEN"

func broken() bool { return os.Getenv(brokenVariable) != "" }

func FuzzStack(f *testing.F) {
	if broken() {
		checks.Object(f, treiber.NewBroken[int], checks.Spec(model.Stack()))
	} else {
		checks.Object(f, treiber.New[int], checks.Spec(model.Stack()))
	}
}

func FuzzMap(f *testing.F) {
	if broken() {
		checks.Map(f, newRacySwap[string, int])
	} else {
		checks.Map(f, newTable[string, int])
	}
}

// grownMap has methods that the first release did not know, and so did not count.
type grownMap struct{ racySwap[string, int] }

func newGrownMap(s sched.Scheduler) grownMap { return grownMap{newRacySwap[string, int](s)} }

func (m grownMap) Has(key string) bool {
	_, ok := m.Load(key)
	return ok
}

func (m grownMap) Pop(key string) (int, bool) {
	defer m.Delete(key)
	return m.Load(key)
}

func FuzzGrownMap(f *testing.F) {
	if broken() {
		checks.Map(f, newGrownMap)
	} else {
		checks.Map(f, newGrownMap, checks.Without("Swap", "Pop"))
	}
}

func TestSeedOfTheFirstReleaseMeansTheSameCalls(t *testing.T) {
	t.Setenv("HEDDLE_SEED", "sfq8wj4qnaj52k42j")
	expect.Failure(t, func(t testing.TB) { checks.Map(t, newGrownMap) }, "(schedule 1,", "Swap(")
}

func FuzzBody(f *testing.F) {
	checks.Explore(f, func(t testing.TB, s sched.Scheduler) {
		t.Setenv("CHECKS_TEST_SET", "1") // which an input may not ask of f
		mustBeTwo(t, countTwice(s, broken()))
	})
}

var targets = map[string]string{
	"FuzzStack": "linearizability", "FuzzMap": "linearizability", "FuzzGrownMap": "linearizability", "FuzzBody": "assertion",
}

// target runs a fuzz test of this binary, or of another build of it, in dir.
func target(t *testing.T, binary, dir string, isBroken bool, args ...string) (string, jsonline.Record) {
	t.Helper()
	var env []string
	if isBroken {
		env = []string{brokenVariable + "=1"}
	}
	output, records := command(t, dir, env, append([]string{binary}, args...)...)
	return output, records[0]
}

func self(t *testing.T) string {
	t.Helper()
	name, err := os.Executable()
	if err != nil {
		t.Fatal(err)
	}
	return name
}

func TestStoredInputsStillFindTheirBugs(t *testing.T) {
	for name, kind := range targets {
		inputs, _ := os.ReadDir(filepath.Join("testdata", "fuzz", name))
		output, r := target(t, self(t), "", true, "-test.run=^"+name+"$")
		if n := strings.Count(output, "this input finds a bug"); n == 0 || n != len(inputs) || string(r.Kind) != kind {
			t.Errorf("%d of the %d inputs of %s found a bug:\n%s", n, len(inputs), name, output)
		}
		if strings.Contains(output, "(f, ") {
			t.Errorf("the regression test is a fuzz test:\n%s", output)
		}
		if output, r := target(t, self(t), "", true, "-test.run=^"+name+"$", "-heddle.seed="+r.Seed); r.Verdict != "bug" || r.Schedules != 1 {
			t.Errorf("%s replays as:\n%s", name, output)
		}
	}
}

func TestInputOfALaterVersionIsRefused(t *testing.T) {
	dir := t.TempDir()
	folder := filepath.Join(dir, "testdata", "fuzz", "FuzzStack")
	if err := os.MkdirAll(folder, 0o777); err != nil {
		t.Fatal(err)
	}
	if err := os.WriteFile(filepath.Join(folder, "later"), []byte("go test fuzz v1\n[]byte(\"2\")\n[]byte(\"\")\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	cmd := exec.Command(self(t), "-test.run=^FuzzStack$")
	cmd.Dir = dir
	if out, err := cmd.CombinedOutput(); err == nil || !strings.Contains(string(out), "of version 2") {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestFuzzingFindsAndStoresABug(t *testing.T) {
	if !long() {
		t.Skip("builds with instrumentation: set HEDDLE_LONG=1")
	}
	binary := filepath.Join(t.TempDir(), "checks.exe")
	if out, err := exec.Command("go", "test", "-c", "-fuzz=Fuzz", "-o", binary).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	for name, kind := range targets {
		dir := t.TempDir()
		fuzz := []string{"-test.run=^$", "-test.fuzz=^" + name + "$", "-test.fuzzcachedir=" + t.TempDir()}
		if output, r := target(t, binary, dir, false, append(fuzz, "-test.fuzztime=1000x")...); r.Verdict != "incomplete" || r.Schedules < 1000 {
			t.Errorf("the correct %s is %+v:\n%s", name, r, output)
		}
		if output, r := target(t, binary, dir, true, append(fuzz, "-test.fuzztime=5m")...); string(r.Kind) != kind {
			t.Errorf("the broken %s is %+v:\n%s", name, r, output)
		}
		if output, _ := target(t, binary, dir, true, "-test.run=^"+name+"$"); !strings.Contains(output, "this input finds a bug") {
			t.Errorf("the stored input of %s passes:\n%s", name, output)
		}
	}
}
