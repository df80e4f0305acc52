package jsonline

import (
	"encoding/json"
	"fmt"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/search"
)

func TestLineHasItsFixedNames(t *testing.T) {
	finding := &search.Finding{Failure: engine.Failure{Kind: engine.Deadlock}}
	r := New("p", "T", search.Result{Strategy: "pct", Effort: search.Effort{Schedules: 2, Steps: 3, Digest: 255}, Elapsed: 5e8, Seed: "s", Finding: finding})
	r.Go = ""
	const want = `{"package":"p","test":"T","verdict":"bug","strategy":"pct","schedules":2,"steps":3,"seconds":0.5,` +
		`"seed":"s","digest":"00000000000000ff","kind":"deadlock","file":"","preemptions":0}`
	if got, err := json.Marshal(r); err != nil || string(got) != want {
		t.Errorf("got %s, %v", got, err)
	}
}

func TestAppendsDoNotMix(t *testing.T) {
	name := filepath.Join(t.TempDir(), "new", "lines.json")
	var group sync.WaitGroup
	for i := range 8 {
		group.Go(func() {
			for range 20 {
				if err := (Record{Test: strings.Repeat(fmt.Sprint(i), 10_000), Verdict: search.Complete}).Append(name); err != nil {
					t.Error(err)
				}
			}
		})
	}
	group.Wait()
	if records, err := Read(name); err != nil || len(records) != 160 || len(Merge(records)) != 8 {
		t.Errorf("read %d records, %v", len(records), err)
	}
}

func shard(text string, change ...func(*Record)) Record {
	r := Record{Test: "T", Verdict: search.Complete, Strategy: "dfs", Schedules: 10, Shard: text, Outline: "aa", Bounds: "every schedule, in shard " + text}
	for _, f := range change {
		f(&r)
	}
	return r
}

func TestMerge(t *testing.T) {
	verdict := func(v search.Verdict) func(*Record) { return func(r *Record) { r.Verdict, r.Bounds = v, "" } }
	bounds := func(text string) func(*Record) { return func(r *Record) { r.Bounds = text + ", in shard " + r.Shard } }
	for want, second := range map[string][]Record{
		"complete (every schedule) []":                 {shard("1/2")},
		"complete (every schedule, with spins cut) []": {shard("1/2", bounds("every schedule, with spins cut"))},
		"incomplete () []":                             {shard("1/2", verdict(search.Incomplete))},
		"unchecked () []":                              {shard("1/2", verdict(search.Unchecked))},
		"bug () []":                                    {shard("1/2", verdict(search.Bug))},
		"incomplete () [missing shard 1/2]":            nil,
		"incomplete () [missing shard 1/2 shard 0/2 is there 2 times (start each run with a new file, and give each machine its own shard)]": {shard("0/2")},
		"incomplete () [the shards differ in their number: 1; 2]":                                                                            {shard("1/2"), shard("", bounds("every schedule"))},
		"incomplete () [the shards differ in strategy: dfs; dpor]":                                                                           {shard("1/2", func(r *Record) { r.Strategy = "dpor" })},
		"incomplete () [the shards differ in bounds: every schedule; fewer]":                                                                 {shard("1/2", bounds("fewer"))},
		"incomplete () [1 of its workers died]":                                                                                              {shard("1/2", func(r *Record) { r.Lost = 1 })},
		"incomplete () [a file is cut short]":                                                                                                {shard("1/2", func(r *Record) { r.Faults = []string{"a file is cut short"} })},
		"incomplete () [the shards differ in the program that they divided: aa; bb]":                                                         {shard("1/2", func(r *Record) { r.Outline = "bb" })},
		"incomplete () [it was interrupted]":                                                                                                 {shard("1/2", func(r *Record) { r.Interrupted = true })},
	} {
		m := Merge(append(second, shard("0/2")))[0]
		if got := fmt.Sprintf("%s (%s) %v", m.Verdict, m.Bounds, m.Faults); got != want || m.Schedules != int64(10+10*len(second)) {
			t.Errorf("got %s after %d schedules, want %s", got, m.Schedules, want)
		}
	}
}

func TestMergeKeepsEachClauseWhole(t *testing.T) {
	clauses := func(list ...string) func(*Record) { return func(r *Record) { r.Clauses = list } }
	m := Merge([]Record{shard("0/2", clauses("all", "less a, or b")), shard("1/2", clauses("all", "less c, or b"))})[0]
	if m.Verdict != search.Complete || m.Bounds != "all, less a, or b, less c, or b" {
		t.Errorf("got %s (%s) %v", m.Verdict, m.Bounds, m.Faults)
	}
}

func TestBadLinesHaveTheirPlace(t *testing.T) {
	const good = `{"test":"T","verdict":"complete"}`
	for _, line := range []string{good[:20], `{}`, `null`, "[" + good + "]", strings.Replace(good, "T", "caf\xe9", 1), `{"test":"T","verdict":"fine"}`, `{"test":"T","verdict":"bug","shard":"2/2"}`} {
		records, err := Parse("f", []byte("\ufeff"+good+"\r\n\r\n"+line+"\n"+good))
		if len(records) != 2 || err == nil || !strings.HasPrefix(err.Error(), "f:3: ") {
			t.Errorf("%s: %d records, %v", line, len(records), err)
		}
	}
}

// Users keep their files, so this one must never be changed to make the test pass.
func TestFirstFormatKeepsMerging(t *testing.T) {
	records, err := Read("testdata/format1.json")
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, m := range Merge(records) {
		got = append(got, fmt.Sprintf("%s %s %d %s%s%s %q", m.Test, m.Verdict, m.Schedules, m.Kind, m.Bounds, m.Reason, m.Faults))
	}
	want := []string{
		`TestCounter bug 1037 assertion []`,
		`TestLock complete 90 every order of conflicting steps []`,
		`TestQueue incomplete 512  ["a saved failure could not be read" "missing shard 1/2" "1 of its workers died" "it was interrupted"]`,
		`TestServer unchecked 0 it opens a socket []`,
	}
	if !slices.Equal(got, want) {
		t.Errorf("got\n%s", strings.Join(got, "\n"))
	}
}

func FuzzMerge(f *testing.F) {
	f.Add([]byte(`{"test":"T","verdict":"complete","shard":"0/2"}` + "\n" + `{"test":"T","verdict":"complete","shard":"1/2"}`))
	f.Add([]byte(`{"test":"T","verdict":"complete","shard":"7/9000000000000"}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		records, _ := Parse("f", data)
		for _, m := range Merge(records) {
			complete := 0
			for _, r := range records {
				if r.Package == m.Package && r.Test == m.Test && r.Verdict == search.Complete {
					complete++
				}
			}
			if m.Verdict == search.Complete && complete != m.Shards {
				t.Errorf("complete with %d of %d shards", complete, m.Shards)
			}
		}
	})
}
