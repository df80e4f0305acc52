package timeline

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/engine"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/report/source"
)

// site is a stack at which steps are taken.
type site struct {
	frames []stack.Frame // without Heddle's and the runtime's
	// user is the innermost line of the user's own, and actor the line that took
	// the step. They differ inside a library, such as sync.Map or a dependency.
	user, actor callSite
	// inner is the innermost line outside the standard library: user, or one of a dependency.
	inner        callSite
	standard     bool   // actor is in the standard library
	own          bool   // user is in the module under test, and not in a dependency
	borrowed     bool   // its outer frames are those of the go statement
	callers      string // a key for user and every frame outside it
	innerCallers string // the same for inner
	framework    bool   // the step is taken by what runs the test, as in t.Run
	panicking    bool   // the step is taken by a deferred call, after a panic
	// depth is how many frames are inside actor. outermost is how many are left of
	// the stack once the frames that start a goroutine are dropped.
	depth, outermost int
	// ordinal tells apart the sites that differ only in the column of actor.
	ordinal int
}

// callSite is a line, and the function that it called.
type callSite struct {
	source.Place
	callee string
}

func (s *site) library() bool { return s.user != s.actor }

// visible reports whether any of s is outside the standard library.
func (s *site) visible() bool { return s.inner.File != "" }

// inDependency reports whether the user's line at s calls a dependency.
func (s *site) inDependency() bool { return s.user != s.inner && s.visible() }

// servesHTTP reports whether s is in a function that the server of net/http has deferred.
func (s *site) servesHTTP() bool {
	return slices.ContainsFunc(s.frames, func(f stack.Frame) bool { return strings.HasPrefix(f.Function, "net/http.(*conn).serve.func") })
}

func ownFrame(f stack.Frame) bool { return f.User() && !source.Dependency(f.File) }

// sites resolves each stack once.
type sites struct {
	byStack   map[string]*site
	sameLines map[string]int      // how many stacks have each list of lines
	columns   map[string][]column // the calls that one line makes of methods of one name
}

// column is one of the calls on a line: its function, and how many calls of that came before.
type column struct {
	callee string
	repeat int
}

func newSites() sites { return sites{map[string]*site{}, map[string]int{}, map[string][]column{}} }

func (ss *sites) of(pcs []uintptr) *site {
	var key []byte
	for _, pc := range pcs {
		key = binary.AppendUvarint(key, uint64(pc))
	}
	if s := ss.byStack[string(key)]; s != nil {
		return s
	}
	frames := stack.Frames(pcs)
	s := newSite(frames)
	if actor := actorOf(frames); actor >= 0 {
		line, lines := method(s.actor.callee)+" "+signature(frames[actor:]), signature(frames)
		here := column{s.actor.callee, ss.sameLines[lines]}
		ss.sameLines[lines]++
		if !slices.Contains(ss.columns[line], here) {
			ss.columns[line] = append(ss.columns[line], here)
		}
		s.ordinal = slices.Index(ss.columns[line], here)
	}
	ss.byStack[string(key)] = s
	return s
}

// in returns the site of a stack of g. If none of it is the user's, as after
// "go cancel()", the go statement stands in for the call.
func (ss *sites) in(g engine.Goroutine, pcs []uintptr) *site {
	s := ss.of(pcs)
	if s.user.File != "" || s.framework || s.outermost == 0 || s.outermost > len(pcs) {
		return s
	}
	origin := ss.of(g.Origin)
	if origin.user.File == "" || origin.library() || origin.framework {
		return s
	}
	s = ss.of(slices.Concat(pcs[:s.outermost], g.Origin[min(origin.depth, len(g.Origin)):]))
	s.borrowed = true
	return s
}

func actorOf(frames []stack.Frame) int {
	return slices.IndexFunc(frames, func(f stack.Frame) bool { return !primitive(f) })
}

func newSite(frames []stack.Frame) *site {
	s := &site{frames: slices.DeleteFunc(slices.Clone(frames), primitive)}
	actor := actorOf(frames)
	for i, f := range frames {
		s.framework = s.framework || (actor < 0 || i < actor) && strings.Contains(f.Function, "/internal/harness/gotest.(*subtest).") && !inTest(frames[:i])
		s.panicking = s.panicking || f.Function == "runtime.gopanic"
		if pkg, _, _ := strings.Cut(f.Function, "."); f.Standard() && pkg != "runtime" && pkg != "iter" {
			s.outermost = i + 1
		}
		if strings.HasPrefix(f.Function, "sync.(*WaitGroup).Go.") {
			s.outermost = 0
		}
	}
	s.depth = max(actor, 0)
	if actor < 0 {
		return s
	}
	at := func(i int) callSite {
		c := callSite{Place: placeOf(frames[i])}
		if i > 0 {
			c.callee = frames[i-1].Function
		}
		return c
	}
	s.actor, s.standard = at(actor), !frames[actor].User()
	if inner := slices.IndexFunc(frames, stack.Frame.User); inner >= 0 {
		user := slices.IndexFunc(frames, ownFrame)
		s.own = user >= 0
		user = max(user, inner)
		s.user, s.inner = at(user), at(inner)
		s.callers = s.user.callee + signature(frames[user:])
		s.innerCallers = s.inner.callee + signature(frames[inner:])
		return s
	}
	// All of the goroutine is the standard library's, as when a context times out.
	s.user.callee = frames[actor].Function
	for _, f := range s.frames {
		if !strings.Contains(f.Function, ".func") {
			s.user.callee = f.Function
		}
	}
	s.callers, s.innerCallers = s.user.callee, s.user.callee
	return s
}

// inTest reports whether frames are inside a test's function or its cleanups.
func inTest(frames []stack.Frame) bool {
	return slices.ContainsFunc(frames, func(f stack.Frame) bool { return strings.HasPrefix(f.Function, "testing.") })
}

func placeOf(f stack.Frame) source.Place { return source.Place{File: f.File, Line: f.Line} }

func signature(frames []stack.Frame) string {
	var b strings.Builder
	for _, f := range frames {
		b.WriteString(f.Function + ":" + strconv.Itoa(f.Line) + " ")
	}
	return b.String()
}

// primitive reports whether f belongs to the implementation of a step, or to what
// runs the test, and not to the code that asks for steps.
func primitive(f stack.Frame) bool {
	if f.User() {
		return false
	}
	for _, library := range []string{"sync.(*Map)", "sync.(*Pool)", "internal/sync.(*HashTrieMap", "internal/sync.(*entry", "internal/sync.(*indirect"} {
		if strings.HasPrefix(f.Function, library) {
			return false
		}
	}
	for _, pkg := range []string{"runtime.", "sync.", "sync/atomic.", "internal/", "time.", "testing.", "iter.", "reflect."} {
		if strings.HasPrefix(f.Function, pkg) {
			return true
		}
	}
	return !f.Standard()
}

// Function returns a function's name without the folders of its package.
func Function(name string) string {
	name = strings.ReplaceAll(name, "[...]", "")
	return name[strings.LastIndex(name, "/")+1:]
}

// method returns the last word of a function's name.
func method(function string) string {
	function = Function(function)
	return function[strings.LastIndex(function, ".")+1:]
}
