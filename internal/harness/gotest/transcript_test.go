package gotest

import (
	"fmt"
	"strings"
	"testing"
)

// outline spells an outcome out.
func outline(o *outcome) string {
	if o == nil {
		return "none"
	}
	text := o.name
	if o.failed {
		text += " failed"
	} else if o.skipped {
		text += " skipped"
	}
	for _, e := range o.entries {
		if e.kind != started {
			text += fmt.Sprintf(" %q", e.text)
		}
	}
	for _, child := range o.children {
		text += " (" + outline(child) + ")"
	}
	return text
}

// In these a caret stands for the frame mark.
var transcripts = []struct{ test, text, want string }{
	{"T", "set-up\n^=== RUN   U\n^--- PASS: U (0.00s)\n", "none"},
	{"T", "^=== RUN   T\n    a.go:1: logged\nprinted^=== RUN   T/a/b\n^--- SKIP: T/a/b (0.00s)\n^--- PASS: T (0.01s)\nPASS\n",
		`T "a.go:1: logged\n" "printed" (T/a/b skipped)`},
	{"T", "^=== RUN   T\n^=== RUN   T/a\n^--- FAIL: T/a (0.00s)\n^--- FAIL: T (0.00s)\npanic: no\n", `T failed (T/a failed "panic: no\n")`},
	{"T", "^=== RUN   T\n^=== RUN   T/a\n", "T failed (T/a failed)"},
	{"Example", "^=== RUN   Example\n^--- FAIL: Example (0.00s)\ngot:\n^=== NAME   \nFAIL\n", `Example failed "got:\n"`},
}

func TestParseTranscript(t *testing.T) {
	for _, c := range transcripts {
		if got := outline(parseTranscript(strings.ReplaceAll(c.text, "^", frameMark), c.test)); got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}

// FuzzParseTranscript checks that a test passes only if a line says so.
func FuzzParseTranscript(f *testing.F) {
	for _, c := range transcripts {
		f.Add(c.text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		o := parseTranscript(strings.ReplaceAll(text, "^", frameMark), "T")
		if o != nil && (o.name != "T" || !o.failed && !strings.Contains(text, "PASS:") && !strings.Contains(text, "SKIP:")) {
			t.Errorf("%q gives %s", text, outline(o))
		}
	})
}
