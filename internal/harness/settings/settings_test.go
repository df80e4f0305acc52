package settings

import (
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"
)

func clearVariables(t testing.TB) {
	for _, name := range Names() {
		t.Setenv(variable(name), "")
	}
	for _, name := range []string{bazelIndex, bazelTotal, bazelStatus, jobIndex} {
		t.Setenv(name, "")
	}
}

func resolve(t *testing.T, flags, options Values) Settings {
	t.Helper()
	s, err := Resolve(flags, options)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestPrecedence(t *testing.T) {
	clearVariables(t)
	t.Setenv("HEDDLE_RUNS", "2")
	t.Setenv("HEDDLE_TIME", "2s")
	s := resolve(t, Values{"runs": "3"}, Values{"runs": "1", "time": "1s", "strategy": "pct"})
	if s.Runs != 3 || s.Time != 2*time.Second || s.Strategy != "pct" || s.Given("seed") || !s.Save {
		t.Errorf("got %+v", s)
	}
}

func TestPastedValues(t *testing.T) {
	clearVariables(t)
	s := resolve(t, Values{"seed": ` "0X1F" `, "runs": "1_000\r", "strategy": "'DFS'", "time": " 10S", "preemptions": "2", "shard": " 1 / 4 "}, nil)
	if s.Seed.String() != "31" || s.Runs != 1000 || s.Strategy != "dfs" || s.Time != 10*time.Second || s.Preemptions != 2 || s.Shard != 1 || s.Shards != 4 {
		t.Errorf("got %+v", s)
	}
}

func TestBadValuesAreNamed(t *testing.T) {
	clearVariables(t)
	for name, texts := range map[string][]string{
		"seed": {"", "-1", "1.2", "s123"}, "runs": {"-1", "1e6", "", "99999999999999999999"}, "time": {"-1s", "10", "soon"},
		"strategy": {"best"}, "preemptions": {"-1"}, "save": {"maybe"}, "workers": {"0", "1025"},
		"shard": {"4/4", "-1/4", "0/0", "1", "/4", "a/b"}, "leaks": {"some"}, "steps": {"0"}, "horizon": {"-1ms"}, "sede": {"sede"},
	} {
		for _, text := range texts {
			_, err := Resolve(Values{name: text}, nil)
			if err == nil || !strings.Contains(err.Error(), name) || !strings.Contains(err.Error(), `"`+text+`"`) {
				t.Errorf("%s=%s: %v", name, text, err)
			}
		}
	}
}

func TestShardFromTheEngine(t *testing.T) {
	clearVariables(t)
	t.Setenv(jobIndex, "2")
	if s := resolve(t, Values{"seed": "5"}, nil); s.Shards != 1 || s.Seed.String() != "7" || len(s.Notes) != 1 {
		t.Errorf("an index with no total: %+v", s)
	}
	if _, err := Resolve(Values{"shard": "/2"}, nil); err == nil {
		t.Error("index 2 of 2 was taken")
	}
	t.Setenv(bazelIndex, "1")
	if _, err := Resolve(nil, nil); err == nil {
		t.Error("Bazel's index was taken with no total")
	}
	t.Setenv(bazelTotal, "5")
	for shard, want := range map[string][2]int{"": {1, 5}, "0/2": {0, 2}, "/3": {2, 3}} {
		t.Setenv("HEDDLE_SHARD", shard)
		if s := resolve(t, nil, nil); [2]int{s.Shard, s.Shards} != want {
			t.Errorf("shard %q: got %d/%d, want %v", shard, s.Shard, s.Shards, want)
		}
	}
}

func TestAdoptYieldsToTheUser(t *testing.T) {
	clearVariables(t)
	s := resolve(t, Values{"steps": "7"}, nil)
	if err := s.Adopt(Values{"steps": "9", "horizon": "1s", "json": "x"}); err != nil || s.Steps != 7 || s.Horizon != time.Second || s.JSON != "" {
		t.Errorf("got %+v, %v", s, err)
	}
}

func TestExportStartsPathsFromHere(t *testing.T) {
	clearVariables(t)
	t.Chdir(t.TempDir())
	here, _ := os.Getwd()
	t.Setenv("HEDDLE_HTML", "pages")
	s, err := Resolve(Values{"json": "a.json", "replay": "in/package.txt"}, nil)
	if err != nil {
		t.Fatal(err)
	}
	got, err := s.Export()
	want := []string{"HEDDLE_REPLAY=in/package.txt", "HEDDLE_JSON=" + filepath.Join(here, "a.json"), "HEDDLE_HTML=" + filepath.Join(here, "pages")}
	if err != nil || !slices.Equal(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestManualHasEverySetting(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/settings.md")
	if err != nil {
		t.Fatal(err)
	}
	for _, name := range Names() {
		if !strings.Contains(string(manual), "| `"+name+"` |") {
			t.Errorf("no row for %s", name)
		}
	}
}

func FuzzResolve(f *testing.F) {
	clearVariables(f)
	for i := range Names() {
		f.Add(uint8(i), "1/2\n")
		f.Add(uint8(i), "1")
	}
	f.Fuzz(func(t *testing.T, i uint8, text string) {
		s, err := Resolve(Values{Names()[int(i)%len(Names())]: text}, nil)
		if err != nil && strings.ContainsAny(err.Error(), "\r\n") {
			t.Errorf("not one line: %v", err)
		}
		if err == nil && (s.Runs < 0 || s.Time < 0 || s.Workers < 1 || s.Shard < 0 || s.Shard >= s.Shards || s.SeedCheck < 1) {
			t.Errorf("took %+v", s)
		}
	})
}
