package timeline

import (
	"encoding/binary"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/source"
	"github.com/heddle-go/heddle/internal/stack"
)

// site is a stack at which steps are taken.
type site struct {
	frames []stack.Frame // without Heddle's and the runtime's
	// user is the innermost line of the user's own, and actor the line that took
	// the step. They differ inside a library, such as sync.Map or a dependency.
	user, actor call
	standard    bool   // actor is in the standard library
	callers     string // stands for user and every frame outside it
	// ordinal tells apart the sites that differ only in the column of actor.
	ordinal int
}

// call is a line, and the function that it called.
type call struct {
	source.Place
	callee string
}

func (s *site) library() bool { return s.user != s.actor }

// sites resolves each stack once.
type sites struct {
	byStack map[string]*site
	twins   map[string]int
}

func (ss *sites) of(pcs []uintptr) *site {
	var key []byte
	for _, pc := range pcs {
		key = binary.AppendUvarint(key, uint64(pc))
	}
	if s := ss.byStack[string(key)]; s != nil {
		return s
	}
	if ss.byStack == nil {
		ss.byStack, ss.twins = map[string]*site{}, map[string]int{}
	}
	frames := stack.Frames(pcs)
	s, lines := newSite(frames), signature(frames)
	s.ordinal = ss.twins[lines]
	ss.twins[lines]++
	ss.byStack[string(key)] = s
	return s
}

func newSite(frames []stack.Frame) *site {
	s := &site{frames: slices.DeleteFunc(slices.Clone(frames), primitive)}
	actor := slices.IndexFunc(frames, func(f stack.Frame) bool { return !primitive(f) })
	if actor < 0 {
		return s
	}
	user := slices.IndexFunc(frames, func(f stack.Frame) bool { return f.User() && !source.Dependency(f.File) })
	if user < 0 {
		user = max(slices.IndexFunc(frames, stack.Frame.User), actor)
	}
	at := func(i int) call {
		c := call{Place: placeOf(frames[i])}
		if i > 0 {
			c.callee = frames[i-1].Function
		}
		return c
	}
	s.user, s.actor, s.standard = at(user), at(actor), !frames[actor].User()
	s.callers = s.user.callee + signature(frames[user:])
	return s
}

func placeOf(f stack.Frame) source.Place { return source.Place{File: f.File, Line: f.Line} }

func signature(frames []stack.Frame) string {
	var b strings.Builder
	for _, f := range frames {
		b.WriteString(f.Function + ":" + strconv.Itoa(f.Line) + " ")
	}
	return b.String()
}

// primitive reports whether f is part of a step, or of what runs the test, and
// not code that takes steps.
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
