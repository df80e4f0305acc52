package gotest

import (
	"iter"
	"strings"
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

// text returns all that was logged and printed.
func (l *runLog) text() string {
	var text strings.Builder
	for _, e := range l.all() {
		if e.kind == logged || e.kind == printed {
			text.WriteString(e.text)
		}
	}
	return text.String()
}
