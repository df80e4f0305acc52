package timeline

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/engine/op"
	"github.com/heddle-go/heddle/internal/engine/stack"
	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/text"
)

// maxRanges is how many goroutines, or runs of them, a list names.
const maxRanges = 4

// Description says what some goroutines run, and where they were started.
type Description struct {
	Names    string // such as "g1 and g2"
	Function string // such as "hub.Close"
	Starter  string // the function that started them, if known
	Place    source.Place
}

// String returns d without its names and its place.
func (d Description) String() string { return d.Function + prefixed(", started by ", d.Starter) }

// Name returns what a goroutine is called. A scenario spells the word out, as its verdict does.
func (t *Timeline) Name(id int32) string {
	if id >= 0 && int(id) < len(t.goroutines) && t.goroutines[id].Daemon {
		return "the clock"
	}
	if t.finding.Case.Scenario != nil {
		return "goroutine " + strconv.Itoa(int(id))
	}
	if id == 0 {
		return "the test"
	}
	return "g" + strconv.Itoa(int(id))
}

// mention is Name for a text that is shown: the cast will then describe the goroutine.
func (t *Timeline) mention(id int32) string {
	t.names.goroutines[id] = true
	return t.Name(id)
}

// mentionAll is mention for several goroutines.
func (t *Timeline) mentionAll(ids []int32) string {
	ids = slices.Compact(slices.Sorted(slices.Values(ids)))
	var parts []string
	for len(ids) > 0 && len(parts) < maxRanges {
		n := 1
		for n < len(ids) && ids[0] != 0 && ids[n] == ids[n-1]+1 {
			n++
		}
		if n < 3 {
			n = 1
			parts = append(parts, t.Name(ids[0]))
		} else {
			parts = append(parts, t.Name(ids[0])+" to "+t.Name(ids[n-1]))
		}
		for _, id := range ids[:n] {
			t.names.goroutines[id] = true
		}
		ids = ids[n:]
	}
	if len(ids) > 0 {
		parts = append(parts, text.Number(len(ids))+" more")
	}
	return text.List(parts)
}

// cast describes goroutines, and those that are alike together.
func (t *Timeline) cast(ids []int32) (all []Description) {
	alike := map[Description][]int32{}
	for _, id := range ids {
		if id <= 0 || int(id) >= len(t.goroutines) || t.goroutines[id].Daemon {
			continue
		}
		d := t.Describe(id)
		if alike[d] == nil {
			all = append(all, d)
		}
		alike[d] = append(alike[d], id)
	}
	for i, d := range all {
		all[i].Names = t.mentionAll(alike[d])
	}
	return all
}

// Describe says what a goroutine runs, and which line of the program led to its start.
func (t *Timeline) Describe(id int32) (d Description) {
	origin := t.sites.of(t.goroutines[id].Origin)
	switch {
	case id == 0, t.goroutines[id].Daemon: // their names say it all
		return Description{}
	case origin.framework:
		return Description{Function: "subtest", Starter: t.callerAt(origin), Place: origin.user.Place}
	}
	d.Function = t.functionOf(id, origin)
	// The standard library starts goroutines from others of its own, as a server does.
	for spawn := t.spawns[id]; spawn != nil && !origin.visible(); spawn = t.spawns[spawn.Goroutine] {
		origin = spawn.site
		if fire := spawn.prior; fire != nil && fire.Op == op.TimerFire && fire.cause != nil {
			origin = fire.cause.site
		}
	}
	if !origin.own && t.spawns[id] != nil { // and so does a dependency
		for spawn := t.spawns[id]; spawn != nil && !origin.own; spawn = t.spawns[spawn.Goroutine] {
			if spawn.site.own {
				origin = spawn.site
			}
		}
	}
	d.Place, d.Starter = origin.user.Place, t.callerAt(origin)
	if origin.library() || strings.HasPrefix(origin.user.callee, "time.") {
		d.Starter = plainName(origin.user.callee)
	}
	d.Function = strings.TrimSuffix(d.Function, " in "+d.Starter)
	return d
}

// callerAt returns the named function that holds the user's line of a site.
func (t *Timeline) callerAt(s *site) string {
	i := slices.IndexFunc(s.frames, func(f stack.Frame) bool { return placeOf(f) == s.user.Place })
	if i < 0 {
		return ""
	}
	return t.declared(s.frames[i])
}

// functionOf names the function that a goroutine runs: the outermost of the program's
// own. A literal has no name, so if all its steps are in one call it gets that function's.
func (t *Timeline) functionOf(id int32, origin *site) string {
	var stacks [][]stack.Frame // of its steps, outermost frame first
	var other *site
	deepest := 0 // of a server's handlers, the innermost counts, and not its middleware
	for _, s := range t.sitesOf[id] {
		frames, handlers := fromOwnEntry(s)
		if len(frames) > 0 && handlers > deepest {
			stacks, deepest = nil, handlers
		}
		if len(frames) > 0 && handlers == deepest && !s.borrowed {
			stacks = append(stacks, frames)
		}
		if len(s.frames) > 0 && !s.borrowed && (other == nil || s.visible() && !other.visible() || s.own && !other.own) {
			other = s
		}
	}
	switch {
	case stacks == nil && other != nil:
		return plainName(outermost(other).Function)
	case stacks == nil && origin.visible() && !origin.standard:
		return cmp.Or(t.Files.Started(origin.inner.Place).Text, "func")
	case stacks == nil:
		return "func"
	}
	role := ""
	if deepest > 0 {
		role = "HTTP handler "
	}
	entry := stacks[0][0]
	for depth := 1; anonymous(entry) && shareFrame(stacks, depth); depth++ {
		if next := stacks[0][depth]; ownFrame(next) || !anonymous(next) {
			entry = next
		}
	}
	if anonymous(entry) {
		return cmp.Or(role, "func ") + "in " + t.declared(entry)
	}
	return role + t.frameName(entry)
}

// shareFrame reports whether all the stacks are in one function at a depth.
func shareFrame(stacks [][]stack.Frame, depth int) bool {
	return !slices.ContainsFunc(stacks, func(frames []stack.Frame) bool {
		return len(frames) <= depth || frames[depth].Function != stacks[0][depth].Function
	})
}

// fromOwnEntry returns the frames of s outside the standard library, from the outermost of the program's
// own inwards. In a server it starts at the innermost handler of the program's, and counts the handlers.
func fromOwnEntry(s *site) (frames []stack.Frame, handlers int) {
	served := false // the last frame was one by which net/http calls a handler
	for _, f := range slices.Backward(s.frames) {
		switch {
		case wrapper(f):
			continue
		case served && ownFrame(f):
			frames = []stack.Frame{f}
			handlers++
		case ownFrame(f), f.User() && frames != nil:
			frames = append(frames, f)
		}
		served = strings.HasPrefix(f.Function, "net/http.") && method(f.Function) == "ServeHTTP"
	}
	return frames, handlers
}

// outermost returns the frame of s that names its goroutine best, if none is the program's own.
func outermost(s *site) stack.Frame {
	for _, f := range slices.Backward(s.frames) {
		if !wrapper(f) && (f.User() || !s.visible()) {
			return f
		}
	}
	return s.frames[0]
}

// wrapper reports whether the compiler made the function of f, for a go or defer statement or a method value.
func wrapper(f stack.Frame) bool {
	last := method(f.Function)
	return strings.HasPrefix(last, "gowrap") || strings.HasPrefix(last, "deferwrap") || strings.HasSuffix(last, "-fm")
}

var literalSuffix = regexp.MustCompile(`(\.func\d+|-range\d+)(\.\d+)*$`)

func anonymous(f stack.Frame) bool { return literalSuffix.MatchString(f.Function) }

// declared returns the name of the declaration that f is in, without its package.
// The runtime's name for a literal depends on where it was inlined, so the source comes first.
func (t *Timeline) declared(f stack.Frame) string {
	_, name, _ := strings.Cut(plainName(literalSuffix.ReplaceAllString(f.Function, "")), ".")
	return cmp.Or(t.Files.Function(placeOf(f)), name)
}

// frameName names the function of a frame, with its package if that is not the program's own.
func (t *Timeline) frameName(f stack.Frame) string {
	switch {
	case !ownFrame(f):
		return plainName(f.Function)
	case anonymous(f):
		return "a func in " + t.declared(f)
	}
	return t.declared(f)
}

// plainName returns a function's name as it is written in a call, as in http.Server.Serve.
func plainName(function string) string {
	return strings.NewReplacer("(*", "", ")", "").Replace(Function(function))
}
