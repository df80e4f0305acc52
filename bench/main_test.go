package main

import (
	"os/exec"
	"strconv"
	"strings"
	"testing"
)

func TestContendersAreMaps(t *testing.T) {
	for _, c := range contenders[string]() {
		m := c.empty()
		fill(m, []string{"a", "b", "c"})
		m.Delete("a")
		sum := 0
		m.Range(func(_ string, value int) bool {
			sum += 10 + value
			return true
		})
		_, deletedIsThere := m.Load("a")
		if value, ok := m.Load("c"); value != 2 || !ok || deletedIsThere || sum != 23 {
			t.Errorf("%s: c is %d, %v; a is there: %v; the sum is %d", c.name, value, ok, deletedIsThere, sum)
		}
	}
}

// This also fails when jdk8 has changed so that its hook cannot be compiled out.
func TestCommandPrintsAFigureForEachContender(t *testing.T) {
	out, err := exec.Command("go", "run", ".", "-run", "^int 1000 ", "-rounds", "1", "-turn", "1ms").CombinedOutput()
	if err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	rows := 0
	for line := range strings.Lines(string(out)) {
		if !strings.HasPrefix(line, "int 1000 ") {
			continue
		}
		rows++
		fields := strings.Fields(line)
		for _, field := range fields[len(fields)-5:] {
			if _, err := strconv.ParseFloat(field, 64); err != nil {
				t.Errorf("%q is no figure, in %q", field, line)
			}
		}
	}
	if rows != 8 || !strings.Contains(string(out), "/ no hook") {
		t.Errorf("want 8 rows and a column for the hook, got:\n%s", out)
	}
}
