package memory

import (
	"runtime"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
)

// The compiler's hook for a single word is not told how wide the word is. The
// instruction that makes the access says so, and it comes a few after the call.
// No register outlives a call, so those between build its address from the stack
// and from constants. They are followed here, and only an access to the very
// address that the hook was given counts. Whatever is not understood gives 0.

const (
	// codeWindow is how many bytes after the call are looked at.
	codeWindow = 256
	// mostInstructions ends a loop in the code.
	mostInstructions = 40
	// stackWindow bounds the offsets of a frame. Only those that the code names are read.
	stackWindow = 1 << 16
)

// ValueAccessedAt returns the type of the word at addr that the code at pc is about
// to access, or 0 if that is not known. That code's stack pointer is sp.
//
//go:nocheckptr
func ValueAccessedAt(pc uintptr, sp, addr unsafe.Pointer) engine.ValueType {
	if sp == nil {
		return 0
	}
	code := unsafe.Slice((*byte)(unsafe.Add(nil, pc)), codeWindow)
	stack := unsafe.Slice((*byte)(sp), stackWindow)
	p := processor{code: code, base: uint64(pc), stack: stack, target: uint64(uintptr(addr))}
	return p.run(runtime.GOARCH)
}

// word is the content of a register or a stack slot, if that is known.
type word struct {
	bits  uint64
	known bool
}

func constant(bits uint64) word { return word{bits, true} }

func (w word) plus(other word) word { return word{w.bits + other.bits, w.known && other.known} }

func (w word) shifted(by uint32) word { return word{w.bits << by, w.known} }

// spill is a store to the stack that the code has yet to make.
type spill struct {
	offset, size int
	value        word
}

// processor follows instructions without running them.
type processor struct {
	code   []byte
	base   uint64 // the address of code
	stack  []byte
	target uint64 // the address that the hook was given

	next      int // in code
	registers [32]word
	spills    []spill
	barrier   bool // the code has asked whether the write barrier is on, so it stores a pointer
	stopped   bool
	found     engine.ValueType
}

func (p *processor) run(architecture string) engine.ValueType {
	for i := 0; i < mostInstructions && !p.stopped; i++ {
		switch architecture {
		case "amd64":
			p.stepAMD64()
		case "arm64":
			p.stepARM64()
		}
	}
	return p.found
}

// fetch returns the next bytes of the code as a signed number.
func (p *processor) fetch(size int) int64 {
	if p.next < 0 || p.next+size > len(p.code) {
		p.stopped = true
		return 0
	}
	if size == 0 {
		return 0
	}
	unused := 64 - 8*size
	bits := littleEndian(p.code[p.next : p.next+size])
	p.next += size
	return int64(bits<<unused) >> unused
}

func littleEndian(bytes []byte) (bits uint64) {
	for i, b := range bytes {
		bits |= uint64(b) << (8 * i)
	}
	return bits
}

// access takes note of an access outside the stack.
func (p *processor) access(address word, value engine.ValueType) {
	if p.stopped || address != constant(p.target) {
		return
	}
	p.stopped = true
	p.found = value
	if p.barrier && value == 8 {
		p.found |= engine.Address
	}
}

// reload returns the eight bytes at an offset from the stack pointer.
func (p *processor) reload(offset int) word {
	for i := len(p.spills) - 1; i >= 0; i-- {
		switch s := p.spills[i]; {
		case s.offset == offset && s.size == 8:
			return s.value
		case s.offset < offset+8 && offset < s.offset+s.size:
			return word{}
		}
	}
	if p.stopped || offset < 0 || offset+8 > len(p.stack) {
		return word{}
	}
	return constant(littleEndian(p.stack[offset : offset+8]))
}

func (p *processor) spill(offset, size int, value word) {
	p.spills = append(p.spills, spill{offset, size, value})
}
