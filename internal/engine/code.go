package engine

// Code says whose source line makes a step, for the strategies that spend their
// choices on the user's. It is a hash of the line, and is zero for the standard
// library. Seeds hold these numbers.
type Code uint32

// CodeBits is how many bits a Code has. The lowest is set if it is minor.
const CodeBits = 24

// NewCode returns the code of the line with this hash.
func NewCode(hash uint64, minor bool) Code {
	code := max(Code(hash>>(64-CodeBits))&^1, 2)
	if minor {
		code++
	}
	return code
}

// Minor reports whether c deserves less of a search than the user's own lines, as a dependency's do.
func (c Code) Minor() bool { return c&1 != 0 }

// Locating reports whether the machine is to call Locate before each step.
func (r *Run) Locating() bool { return r.cfg.Locate }

// Locate says which code makes the next step of g. It holds for that step alone.
func (g *G) Locate(code Code) { g.code, g.codeAfter = code, g.lastStep }

// CodeOf returns the code that makes the pending step of a goroutine, or zero if nobody said.
func (r *Run) CodeOf(goroutine int32) Code {
	if g := r.gs[goroutine]; g.codeAfter == g.lastStep {
		return g.code
	}
	return 0
}
