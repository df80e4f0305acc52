package fresh

import (
	"encoding/binary"
	"reflect"
	"unsafe"
)

// Two processes of one binary agree on the layout of every type, so a value travels
// as its bytes, unexported fields and all, with what it points at after it.
// Functions, channels and unsafe pointers arrive as nil. A []uintptr is taken for a
// stack, and is moved to where the receiver has the binary's code.

// layout is what copying needs to know of a type.
type layout struct {
	reflect.Type
	flat      bool // it holds no pointer
	fields    []field
	key, elem *layout
}

type field struct {
	offset uintptr
	*layout
}

// layouts is not locked, since a process makes or answers one request at a time.
var layouts = map[reflect.Type]*layout{}

func layoutOf(t reflect.Type) *layout {
	if l := layouts[t]; l != nil {
		return l
	}
	l := &layout{Type: t}
	layouts[t] = l
	switch t.Kind() {
	case reflect.Struct:
		flat := true
		for f := range t.Fields() {
			inner := layoutOf(f.Type)
			l.fields = append(l.fields, field{f.Offset, inner})
			flat = flat && inner.flat
		}
		l.flat = flat
	case reflect.Array:
		l.elem = layoutOf(t.Elem())
		l.flat = l.elem.flat
	case reflect.Map:
		l.key, l.elem = layoutOf(t.Key()), layoutOf(t.Elem())
	case reflect.Pointer, reflect.Slice:
		l.elem = layoutOf(t.Elem())
	case reflect.String, reflect.Interface, reflect.Func, reflect.Chan, reflect.UnsafePointer:
	default:
		l.flat = true
	}
	return l
}

// A type's address, like that of code, is at a fixed distance from base.
var base = addressOf(reflect.TypeFor[layout]())

func addressOf(t reflect.Type) unsafe.Pointer { return reflect.ValueOf(t).UnsafePointer() }

func typeAt(address unsafe.Pointer) reflect.Type {
	t := reflect.TypeFor[layout]()
	(*[2]unsafe.Pointer)(unsafe.Pointer(&t))[1] = address
	return t
}

// An Encoder makes the text of some values.
type Encoder struct {
	text []byte
	seen map[target]int
}

type target struct {
	address unsafe.Pointer
	*layout
}

// NewEncoder returns an encoder for which a pointer to own stands for the receiver's own.
func NewEncoder[T any](own *T) *Encoder {
	e := &Encoder{text: make([]byte, 0, 4096), seen: map[target]int{}}
	e.seen[target{unsafe.Pointer(own), layoutOf(reflect.TypeFor[T]())}] = 1
	e.number(int(uintptr(base)))
	return e
}

// Text returns all that has been put.
func (e *Encoder) Text() []byte { return e.text }

// Put adds what pointer points at.
func Put[P any](e *Encoder, pointer P) {
	v := reflect.ValueOf(pointer)
	e.value(layoutOf(v.Type().Elem()), v.UnsafePointer())
}

func (e *Encoder) number(n int) { e.text = binary.AppendVarint(e.text, int64(n)) }

func (e *Encoder) values(l *layout, first unsafe.Pointer, n int) {
	if l.flat {
		e.text = append(e.text, unsafe.Slice((*byte)(first), n*int(l.Size()))...)
		return
	}
	for i := range n {
		e.value(l, unsafe.Add(first, i*int(l.Size())))
	}
}

func (e *Encoder) value(l *layout, at unsafe.Pointer) {
	if l.flat {
		e.values(l, at, 1)
		return
	}
	switch l.Kind() {
	case reflect.Struct:
		for _, f := range l.fields {
			e.value(f.layout, unsafe.Add(at, f.offset))
		}
	case reflect.Array:
		e.values(l.elem, at, l.Len())
	case reflect.String:
		e.number(len(*(*string)(at)))
		e.text = append(e.text, *(*string)(at)...)
	case reflect.Slice:
		slice := *(*[]struct{})(at)
		e.length(len(slice), slice == nil)
		e.values(l.elem, unsafe.Pointer(unsafe.SliceData(slice)), len(slice))
	case reflect.Pointer:
		e.pointer(target{*(*unsafe.Pointer)(at), l.elem})
	case reflect.Map:
		m := reflect.NewAt(l.Type, at).Elem()
		e.length(m.Len(), m.IsNil())
		for key, elem := range m.Seq2() {
			e.copyOf(key)
			e.copyOf(elem)
		}
	case reflect.Interface:
		v := reflect.NewAt(l.Type, at).Elem()
		e.length(0, v.IsNil())
		if !v.IsNil() {
			e.number(int(uintptr(addressOf(v.Elem().Type())) - uintptr(base)))
			e.copyOf(v.Elem())
		}
	}
}

func (e *Encoder) length(n int, isNil bool) {
	if isNil {
		n = -1
	}
	e.number(n)
}

// pointer writes 0 for nil, and otherwise the number of its target. The first time, the target follows.
func (e *Encoder) pointer(t target) {
	if number, known := e.seen[t]; known || t.address == nil {
		e.number(number)
		return
	}
	e.seen[t] = len(e.seen) + 1
	e.number(len(e.seen))
	e.value(t.layout, t.address)
}

func (e *Encoder) copyOf(v reflect.Value) {
	copied := reflect.New(v.Type())
	copied.Elem().Set(v)
	e.value(layoutOf(v.Type()), copied.UnsafePointer())
}

// A Decoder reads the text of an Encoder of the same binary.
type Decoder struct {
	text    []byte
	targets []unsafe.Pointer
	slide   uintptr // from the sender's addresses of code to ours
}

// NewDecoder returns a decoder of text, in which the sender's own stands for own.
func NewDecoder[T any](text []byte, own *T) *Decoder {
	d := &Decoder{text: text, targets: []unsafe.Pointer{nil, unsafe.Pointer(own)}}
	d.slide = uintptr(base) - uintptr(d.number())
	return d
}

// Take overwrites what pointer points at with the next value, which must be of that type.
func Take[P any](d *Decoder, pointer P) {
	v := reflect.ValueOf(pointer)
	d.value(layoutOf(v.Type().Elem()), v.UnsafePointer())
}

func (d *Decoder) number() int {
	n, size := binary.Varint(d.text)
	d.text = d.text[size:]
	return int(n)
}

func (d *Decoder) bytes(n int) []byte {
	taken := d.text[:n]
	d.text = d.text[n:]
	return taken
}

func (d *Decoder) values(l *layout, first unsafe.Pointer, n int) {
	if l.flat {
		size := n * int(l.Size())
		copy(unsafe.Slice((*byte)(first), size), d.bytes(size))
		return
	}
	for i := range n {
		d.value(l, unsafe.Add(first, i*int(l.Size())))
	}
}

func (d *Decoder) value(l *layout, at unsafe.Pointer) {
	if l.flat {
		d.values(l, at, 1)
		return
	}
	switch l.Kind() {
	case reflect.Struct:
		for _, f := range l.fields {
			d.value(f.layout, unsafe.Add(at, f.offset))
		}
	case reflect.Array:
		d.values(l.elem, at, l.Len())
	case reflect.String:
		*(*string)(at) = string(d.bytes(d.number()))
	case reflect.Pointer:
		*(*unsafe.Pointer)(at) = d.pointer(l.elem)
	case reflect.Slice, reflect.Map, reflect.Interface:
		to := reflect.NewAt(l.Type, at).Elem()
		to.SetZero()
		if n := d.number(); n >= 0 {
			to.Set(d.collection(l, n))
		}
	default:
		*(*unsafe.Pointer)(at) = nil
	}
}

// collection returns a slice or a map of n elements, or the value in an interface.
func (d *Decoder) collection(l *layout, n int) reflect.Value {
	switch l.Kind() {
	case reflect.Slice:
		slice := reflect.MakeSlice(l.Type, n, n)
		d.values(l.elem, slice.UnsafePointer(), n)
		if l.elem.Kind() == reflect.Uintptr {
			stack := unsafe.Slice((*uintptr)(slice.UnsafePointer()), n)
			for i := range stack {
				stack[i] += d.slide
			}
		}
		return slice
	case reflect.Map:
		m := reflect.MakeMapWithSize(l.Type, n)
		for range n {
			key := d.new(l.key)
			m.SetMapIndex(key, d.new(l.elem))
		}
		return m
	}
	return d.new(layoutOf(typeAt(unsafe.Add(base, d.number()))))
}

func (d *Decoder) new(l *layout) reflect.Value {
	v := reflect.New(l.Type)
	d.value(l, v.UnsafePointer())
	return v.Elem()
}

func (d *Decoder) pointer(l *layout) unsafe.Pointer {
	number := d.number()
	if number == len(d.targets) {
		d.targets = append(d.targets, reflect.New(l.Type).UnsafePointer())
		d.value(l, d.targets[number])
	}
	return d.targets[number]
}

// Prepare does now, once, what each process would do to copy its first T.
func Prepare[T any]() { layoutOf(reflect.TypeFor[T]()) }
