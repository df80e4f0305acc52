package launch

import (
	"path/filepath"
	"testing"

	"github.com/heddle-go/heddle/internal/harness/jsonline"
	"github.com/heddle-go/heddle/internal/harness/saved"
	"github.com/heddle-go/heddle/internal/search"
)

func TestWhyStale(t *testing.T) {
	file := func(test string) string { return filepath.Join(saved.Folder(test), "a.txt") }
	e := newEvidence([]jsonline.Record{
		{Test: "TestA/x", Verdict: search.Complete, Passing: []string{file("TestA/x")}},
		{Test: "TestBad/x", Verdict: search.Bug},
		{Test: "TestBad/y", Verdict: search.Complete, Passing: []string{file("TestBad/y")}},
	}, []byte(`{"Action":"pass","Test":"TestA"}
{"Action":"pass","Test":"TestA/x"}
{"Action":"skip","Test":"TestA/skipped"}
{"Action":"pass","Test":"TestBad"}
`))
	e.declared = []string{"TestA", "TestBad", "TestTagged"}
	for _, c := range []struct{ folder, test, want string }{
		{"TestA/x", "TestA/x", "it now passes"},
		{"TestA/y/z", "TestA/y/z", "its subtest is gone"},
		{"TestAB", "TestAB", "its test is gone"},
		{"TestOld", "TestA", "its test is gone"},
		{"TestA", "TestOld", ""},
		{"TestA#2", "TestA#2", ""},
		{"TestA/x#2", "TestA/x#2", ""},
		{"TestA/skipped/z", "TestA/skipped/z", ""},
		{"TestBad/y", "TestBad/y", ""},
		{"TestBad/z", "TestBad/z", ""},
		{"TestTagged/x", "TestTagged/x", ""},
		{saved.ParallelTests, saved.ParallelTests, ""},
	} {
		if got := e.whyStale(file(c.folder), saved.Failure{Test: c.test}); got != c.want {
			t.Errorf("%+v: got %q", c, got)
		}
	}
	if got := e.whyStale(file("jdk8"), saved.Failure{Package: saved.SubjectPackage, Test: "jdk8"}); got != "" {
		t.Errorf("a subject's failure: got %q", got)
	}
}
