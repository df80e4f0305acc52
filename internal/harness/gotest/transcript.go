package gotest

import (
	"slices"
	"strings"
	"time"
)

// The control characters of -test.v=test2json. All but the first came with Go 1.27.
const (
	frameMark      = "\x16" // starts a line of package testing's own
	errorStartMark = '\x0f'
	errorEndMark   = '\x0e'
	escapeMark     = '\x1b' // before a mark that is text
)

// logIndent is what package testing puts before each line that a test logs.
const logIndent = "    "

// A transcript reads what a test binary printed under -test.v=test2json.
type transcript struct {
	root    *outcome
	byName  map[string]*outcome
	open    []*outcome // begun, and with no result yet
	current *outcome   // whose output comes next
	lastEnd *outcome   // the last that failed, for the panic that may follow
}

// parseTranscript returns the outcome of the top-level test name, or nil if it
// never began. If the process died, the tests that were running have failed.
func parseTranscript(text, name string) *outcome {
	tr := transcript{byName: map[string]*outcome{}}
	for line := range strings.Lines(text) {
		output, frame, framed := strings.Cut(line, frameMark)
		if framed && !strings.HasSuffix(output, string(escapeMark)) {
			tr.output(output)
			tr.frame(strings.TrimSpace(frame), name)
		} else {
			tr.output(line)
		}
	}
	for _, o := range tr.open {
		o.failed = true
	}
	return tr.root
}

func (tr *transcript) output(line string) {
	if strings.HasPrefix(line, "panic: ") && tr.current == nil {
		tr.current = tr.lastEnd
	}
	if tr.current == nil || line == "" {
		return
	}
	e := entry{kind: printed, text: line}
	if text, ok := strings.CutPrefix(strings.TrimPrefix(line, string(errorStartMark)), logIndent); ok {
		e = entry{kind: logged, text: withoutMarks(text)}
	}
	tr.current.entries = append(tr.current.entries, e)
}

func withoutMarks(line string) string {
	var text []byte
	for i := 0; i < len(line); i++ {
		switch c := line[i]; {
		case c == escapeMark && i+1 < len(line) && strings.IndexByte("\x16\x0f\x0e\x1b", line[i+1]) >= 0:
			i++
			text = append(text, line[i])
		case c != errorEndMark:
			text = append(text, c)
		}
	}
	return string(text)
}

// frame reads a line such as "=== RUN   TestA/b" or "--- PASS: TestA (0.01s)".
func (tr *transcript) frame(line, top string) {
	words := strings.Fields(line)
	if len(words) < 3 {
		tr.current = nil
		return
	}
	verb, name := words[1], words[2]
	if verb == "RUN" && within(name, top) && tr.byName[name] == nil && (name == top || tr.root != nil) {
		tr.begin(name)
	}
	o := tr.byName[name]
	tr.current = o
	switch {
	case o == nil:
	case verb == "ATTR" && len(words) > 3:
		_, pair, _ := strings.Cut(line, name+" ")
		o.entries = append(o.entries, entry{kind: attribute, text: pair})
	case words[0] == "---":
		tr.end(o, verb, words[len(words)-1])
	}
}

func (tr *transcript) begin(name string) {
	o := &outcome{name: name}
	// A subtest's own name may hold a slash, so its parent is the innermost open test.
	var parent *outcome
	for _, open := range tr.open {
		if within(name, open.name) {
			parent = open
		}
	}
	if parent != nil {
		parent.children = append(parent.children, o)
		parent.entries = append(parent.entries, entry{kind: started, text: name})
	} else if tr.root == nil {
		tr.root = o
	}
	tr.byName[name] = o
	tr.open = append(tr.open, o)
}

func (tr *transcript) end(o *outcome, verb, duration string) {
	o.failed, o.skipped = verb != "PASS:" && verb != "SKIP:", verb == "SKIP:"
	o.took, _ = time.ParseDuration(strings.Trim(duration, "()"))
	if o.failed && (tr.lastEnd == nil || !within(tr.lastEnd.name, o.name)) {
		tr.lastEnd = o
	}
	tr.open = slices.DeleteFunc(tr.open, func(open *outcome) bool { return open == o })
	tr.current = nil
	if o.failed && strings.HasPrefix(o.name, "Example") {
		tr.current = o // what it printed comes next
	}
}
