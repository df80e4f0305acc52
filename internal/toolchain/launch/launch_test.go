package launch

import (
	"io"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/search"
)

func TestStatusAndClosingLines(t *testing.T) {
	clean := jsonline.Record{Package: "p", Test: "TestA", Verdict: search.Incomplete, Schedules: 1200, Notes: []string{"Mind this."}}
	other := jsonline.Record{Package: "p", Test: "TestB", Verdict: search.Complete, Schedules: 1, Sequential: true, Notes: clean.Notes}
	bug := jsonline.Record{Package: "p", Test: "TestC", Verdict: search.Bug}
	unchecked := jsonline.Record{Package: "p", Test: "TestD", Verdict: search.Unchecked, Reason: "it \x1b[2Jlistens"}
	faulty := jsonline.Record{Package: "p", Test: "TestE", Verdict: search.Complete, Faults: []string{"unreadable"}}
	for _, c := range []struct {
		records  []jsonline.Record
		goOutput string // not empty if the go command failed
		status   int
		said     string
	}{
		{[]jsonline.Record{clean, other, other}, "", 0, "note: p TestA and 1 more: Mind this.\n" +
			"heddle: 3 tests, 1,202 schedules: 0 bug, 2 complete, 1 incomplete, 0 unchecked (2 started no goroutine and ran once)\n"},
		{[]jsonline.Record{clean, unchecked}, "", 0, `unchecked: p TestD: it \x1b[2Jlistens`},
		{[]jsonline.Record{unchecked}, "", 2, "no test could be controlled"},
		{[]jsonline.Record{{Test: "TestD", Verdict: search.Unchecked, Failed: true}, faulty}, "--- FAIL: TestD\n", 1, "unchecked, and failed its ordinary run:"},
		{[]jsonline.Record{{Test: "TestK", Verdict: search.Bug, Known: "a\x1bb"}}, "", 0, `(a\x1bb)`},
		{[]jsonline.Record{{Verdict: search.Complete, Passing: []string{"a", "b"}, Unfit: []string{"c"}}}, "", 0, "3 stale saved failures (2 now pass, 1 no longer fits the code)"},
		{nil, "", 2, "no tests ran"},
		{[]jsonline.Record{bug, faulty}, "--- FAIL: TestC\n", 1, "1 bug"},
		{[]jsonline.Record{unchecked}, "--- FAIL: TestD\n", 1, "1 unchecked"},
		{[]jsonline.Record{faulty}, "--- FAIL: TestE\n", 2, "trouble: p TestE: unreadable"},
		{[]jsonline.Record{bug}, "FAIL\tq [build failed]\n", 2, "1 bug"},
		{[]jsonline.Record{clean}, `{"Action":"output","Output":"FAIL\tq [setup failed]\n"}` + "\n", 2, "1 incomplete"},
	} {
		var said strings.Builder
		r := run{output: watcher{to: io.Discard}, stdout: &said, stderr: &said}
		for _, b := range []byte(c.goOutput) {
			_, _ = r.output.Write([]byte{b})
		}
		if status := r.close(count(c.records), c.goOutput != "", false); status != c.status || !strings.Contains(said.String(), c.said) {
			t.Errorf("%+v: status %d after\n%s", c, status, &said)
		}
	}
}
