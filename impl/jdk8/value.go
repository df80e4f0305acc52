package jdk8

import (
	"reflect"
	"unsafe"

	"github.com/heddle-go/heddle/sched"
)

// A value is a V that is loaded and stored in one step. A V that fits in a word
// lies in the node itself, which saves a cache miss on each read and an
// allocation on each write. The collector must know which words are pointers,
// so there is a field of each sort, and a map uses only one.
type value[V any] struct {
	word    sched.Int64
	pointer sched.Pointer[opaque]
}

// opaque stands for whatever a value's pointer leads to.
type opaque struct{}

// storage says how a map keeps its values.
type storage uint8

const (
	inWord    storage = iota // word holds the bits of the V
	inPointer                // the V is a pointer of some kind, and pointer holds it
	inBox                    // pointer leads to a V that never changes
)

const wordSize = 8

func storageFor[V any]() storage {
	switch t := reflect.TypeFor[V](); t.Kind() {
	case reflect.Pointer, reflect.UnsafePointer, reflect.Map, reflect.Chan, reflect.Func:
		return inPointer
	case reflect.Struct, reflect.Array:
		// A type that is less aligned than a pointer cannot contain one.
		if t.Size() == 0 || t.Size() <= wordSize && t.Align() < int(unsafe.Alignof(uintptr(0))) {
			return inWord
		}
	case reflect.String, reflect.Slice, reflect.Interface, reflect.Complex128:
	default:
		return inWord
	}
	return inBox
}

func (x *value[V]) load(s sched.Scheduler, how storage) V {
	if how == inWord {
		return fromWord[V](x.word.Load(s))
	}
	pointer := x.pointer.Load(s)
	if how == inPointer {
		return *(*V)(unsafe.Pointer(&pointer))
	}
	return *(*V)(unsafe.Pointer(pointer))
}

func (x *value[V]) store(s sched.Scheduler, how storage, v V) {
	if how == inWord {
		x.word.Store(s, toWord(v))
		return
	}
	x.pointer.Store(s, toPointer(how, v))
}

// init is store for a node that is not published yet.
func (x *value[V]) init(how storage, v V) {
	if how == inWord {
		x.initWord(toWord(v))
		return
	}
	x.pointer.Init(toPointer(how, v))
}

// initFrom is init with the value of from. A box is shared, not copied.
func (x *value[V]) initFrom(s sched.Scheduler, how storage, from *value[V]) {
	if how == inWord {
		x.initWord(from.word.Load(s))
		return
	}
	x.pointer.Init(from.pointer.Load(s))
}

func (x *value[V]) initWord(word int64) { *(*int64)(unsafe.Pointer(&x.word)) = word }

func toWord[V any](v V) (word int64) {
	*(*V)(unsafe.Pointer(&word)) = v
	return word
}

func fromWord[V any](word int64) V { return *(*V)(unsafe.Pointer(&word)) }

func toPointer[V any](how storage, v V) *opaque {
	if how == inPointer {
		return *(**opaque)(unsafe.Pointer(&v))
	}
	box := new(V)
	*box = v
	return (*opaque)(unsafe.Pointer(box))
}
