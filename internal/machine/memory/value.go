package memory

import (
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
)

// ValueAccessedAt returns the type of the word at addr that the code at pc is about to access, or 0 if that is not known.
func ValueAccessedAt(pc uintptr, addr unsafe.Pointer) engine.ValueType { return 0 }
