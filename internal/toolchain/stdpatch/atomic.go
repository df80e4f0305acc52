package stdpatch

import (
	"fmt"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine/op"
)

// An atomicFunc is a function of sync/atomic that is written in assembly.
type atomicFunc struct {
	name, signature, arguments string
	op                         op.Op
}

func atomicFuncs() []atomicFunc {
	words := []struct {
		name, goType string
		op           op.Op
	}{
		{"Int32", "int32", op.Int32}, {"Uint32", "uint32", op.Uint32},
		{"Int64", "int64", op.Int64}, {"Uint64", "uint64", op.Uint64},
		{"Uintptr", "uintptr", op.Uint64}, {"Pointer", "unsafe.Pointer", op.Pointer},
	}
	kinds := []atomicFunc{
		{"Load", "(addr *T) T", "addr", op.Load},
		{"Store", "(addr *T, x T)", "addr, x", op.Store},
		{"Swap", "(addr *T, x T) T", "addr, x", op.Swap},
		{"CompareAndSwap", "(addr *T, old, x T) bool", "addr, old, x", op.CAS},
		{"Add", "(addr *T, x T) T", "addr, x", op.Add},
		{"And", "(addr *T, x T) T", "addr, x", op.And},
		{"Or", "(addr *T, x T) T", "addr, x", op.Or},
	}
	var funcs []atomicFunc
	for _, word := range words {
		for _, kind := range kinds {
			if word.op == op.Pointer && kind.op > op.CAS {
				continue
			}
			signature := strings.ReplaceAll(kind.signature, "T", word.goType)
			funcs = append(funcs, atomicFunc{kind.name + word.name, signature, kind.arguments, kind.op | word.op})
		}
	}
	return funcs
}

func isAtomicFunc(name string) bool {
	return slices.ContainsFunc(atomicFuncs(), func(f atomicFunc) bool { return f.name == name })
}

// unknownToCompiler is put before the name of such a function, to make another name for it.
const unknownToCompiler = "Heddle"

func atomicAnchors() []anchor {
	// A Value's first store is several atomics that no other goroutine can come
	// between, so each of its methods is one step.
	const data = "&(*efaceWords)(unsafe.Pointer(v)).data"
	all := []anchor{
		steps("Value.Load", "heddleOpLoad|heddleOpPointer", "v", data, "0"),
		steps("Value.Store", "heddleOpStore|heddleOpPointer", "v", data, "0"),
		steps("Value.Swap", "heddleOpSwap|heddleOpPointer", "v", data, "0"),
		steps("Value.CompareAndSwap", "heddleOpCAS|heddleOpPointer", "v", data, "0"),
	}
	for _, f := range atomicFuncs() {
		all = append(all, anchor{Name: f.name, Rename: "heddle" + f.name, Calls: "stepped" + f.name})
		all = append(all, f.methods()...)
	}
	return all
}

// methods has those of the atomic types that call f take the step themselves. The
// compiler does not inline them into code that it instruments, and every frame that
// a switch returns through costs a mispredicted branch.
func (f atomicFunc) methods() (all []anchor) {
	for _, word := range []string{"Int32", "Uint32", "Int64", "Uint64", "Uintptr"} {
		if method, ok := strings.CutSuffix(f.name, word); ok {
			step := fmt.Sprintf("heddleAtomic(%d, unsafe.Pointer(&x.v))", uint16(f.op))
			all = append(all, anchor{Name: word + "." + method, Prologue: step, Direct: true})
		}
	}
	return all
}

// atomicSource returns a wrapper for each function that atomicAnchors renames.
// The assembly keeps its symbol and the wrapper takes a new one, so neither the
// assembly nor the runtime's references to it have to change.
//
// The compiler knows the functions by their old names, and makes instructions of
// them. The methods of the atomic types must therefore call the new names: the
// linker keeps any one instance of a generic type, from whichever package.
func atomicSource() string {
	var b strings.Builder
	for _, f := range atomicFuncs() {
		result := "return "
		if op.Kind(f.op) == op.Store {
			result = ""
		}
		fmt.Fprintf(&b, `
//go:linkname heddle%[1]s sync/atomic.%[1]s
//go:linkname %[1]s sync/atomic.stepped%[1]s
func %[1]s%[2]s

//go:linkname %[6]s%[1]s sync/atomic.stepped%[1]s
func %[6]s%[1]s%[2]s

//go:noinline
func stepped%[1]s%[2]s {
	heddleAtomic(%[3]d, unsafe.Pointer(addr))
	%[4]sheddle%[1]s(%[5]s)
}
`, f.name, f.signature, uint16(f.op), result, f.arguments, unknownToCompiler)
	}
	return b.String()
}
