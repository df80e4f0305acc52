package goroot

import (
	"bytes"
	"encoding/json"
	"slices"
	"strings"
	"testing"
)

// These packages lean on the compiler's intrinsics or on assembly, or are compiled
// with hooks. What is inlined from them is compiled with the flags of its caller.
var libraries = strings.Fields(`bytes container/list crypto/hmac crypto/md5 crypto/sha256 crypto/subtle
	encoding/base64 encoding/binary encoding/hex hash/crc32 hash/fnv hash/maphash math math/bits slices unicode/utf8`)

func TestLibrariesGiveTheSameResults(t *testing.T) {
	m := newModule(t)
	for _, folder := range libraries {
		m.borrow(folder, strings.NewReplacer())
	}
	args := []string{"test", "-json", "-short", "-vet=off", "-ldflags=-w", "-run=^Test", "./..."}
	want := results(t, m.run("go", args...))
	got := results(t, m.run(m.heddle, append(args, "-heddle.runs=5")...))
	passed := map[string]int{}
	for name, result := range want {
		if got[name] != result {
			t.Errorf("%v: %q under heddle test, and %q under go test", name, got[name], result)
		}
		if result == "pass" {
			passed[name.pkg]++
		}
	}
	for _, folder := range libraries {
		if passed["borrowed/"+strings.ReplaceAll(folder, "/", "_")] == 0 {
			t.Errorf("no test of %s passed", folder)
		}
	}
	t.Logf("%d tests and subtests compared; passed: %v", len(want), passed)
}

type testName struct{ pkg, test string }

// results returns how each test ended, from the output of -json.
func results(t *testing.T, output []byte) map[testName]string {
	all := map[testName]string{}
	for line := range bytes.Lines(output) {
		var event struct{ Action, Package, Test, Output string }
		if json.Unmarshal(line, &event) != nil { // one of Heddle's remarks
			continue
		}
		if event.Action == "build-output" {
			t.Log(event.Output)
		}
		if event.Test != "" && slices.Contains([]string{"pass", "fail", "skip"}, event.Action) {
			all[testName{event.Package, event.Test}] = event.Action
		}
	}
	return all
}
