package gotest

import (
	"iter"
	"slices"
)

// An entry is one piece of a test's output.
type entry struct {
	kind entryKind
	text string
}

type entryKind uint8

const (
	logged    entryKind = iota // through the T: whole lines, not indented
	printed                    // to the standard output or error
	result                     // what an example printed to the standard output
	attribute                  // a key, a space and a value
	started                    // the full name of a subtest
)

// A runLog is the output of one schedule. It is a list, since the race detector
// would take a slice that grows in one goroutine after another for a race.
type runLog struct{ first, last *logLink }

type logLink struct {
	entry
	from *subtest
	next *logLink
}

func (l *runLog) add(from *subtest, e entry) {
	link := &logLink{entry: e, from: from}
	if l.last == nil {
		l.first = link
	} else {
		l.last.next = link
	}
	l.last = link
}

func (l *runLog) all() iter.Seq2[*subtest, entry] {
	return func(yield func(*subtest, entry) bool) {
		for link := l.first; link != nil && yield(link.from, link.entry); link = link.next {
		}
	}
}

// text joins the entries of some kinds. A strings.Builder would read them in
// sight of the race detector.
func (l *runLog) text(kinds ...entryKind) string {
	var text []byte
	for _, e := range l.all() {
		if slices.Contains(kinds, e.kind) {
			text = append(text, e.text...)
		}
	}
	return string(text)
}
