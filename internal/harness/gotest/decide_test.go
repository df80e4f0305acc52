package gotest

import (
	"os"
	"strings"
	"testing"
)

// rows has an example for each row of the manual's table, in its order. Each has
// every fact that a later row would act on.
var rows = []struct {
	facts facts
	want  treatment
}{
	{facts{takesOver: true, abandoned: true, failed: true, excused: true, concurrent: true, skipped: true}, ownVerdict},
	{facts{abandoned: true, failed: true, concurrent: true, skipped: true}, notChecked},
	{facts{failed: true, excused: true, skipped: true}, notChecked},
	{facts{failed: true, skipped: true}, plainBug},
	{facts{failed: true, hangs: true, skipped: true}, searched},
	{facts{skipped: true}, noVerdict},
	{facts{}, oneSchedule},
}

func TestTheManualsTableDecides(t *testing.T) {
	text, err := os.ReadFile("../../../docs/fresh.md")
	if err != nil {
		t.Fatal(err)
	}
	_, table, _ := strings.Cut(strings.ReplaceAll(string(text), "\r", ""), "| It | Treatment |\n|---|---|\n")
	table, _, _ = strings.Cut(table, "\n\n")
	printed := strings.Split(table, "\n")
	if len(printed) != len(rows) || len(rows) != len(decisions)+1 {
		t.Fatalf("the manual has %d rows, the test %d and the code %d", len(printed), len(rows), len(decisions)+1)
	}
	for i, row := range rows {
		if got := decide(row.facts); got != row.want || !strings.HasSuffix(printed[i], "| "+string(got)+" |") {
			t.Errorf("%+v: got %q, want %q; the manual says %s", row.facts, got, row.want, printed[i])
		}
	}
}

func TestAFailureNeverPassesWithoutAnExcuse(t *testing.T) {
	for bits := range 8 {
		f := facts{failed: true, hangs: bits&1 != 0, skipped: bits&2 != 0, concurrent: bits&4 != 0}
		if got := decide(f); got != plainBug && got != searched {
			t.Errorf("%+v: %s", f, got)
		}
	}
}
