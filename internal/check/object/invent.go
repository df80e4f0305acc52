package object

import (
	"context"
	"errors"
	"fmt"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"time"
	"unsafe"

	"github.com/heddle-go/heddle/sched"
)

// The bounds of an invented value.
const (
	maxNumbers = 16      // that one parameter takes
	maxParts   = 200     // that are filled in; the rest stay zero
	maxSize    = 1 << 16 // in bytes, of anything that is allocated
	maxLength  = 3       // of a slice or map
	chanBuffer = 16      // room for the replies to one request
)

var (
	schedulerType = reflect.TypeFor[sched.Scheduler]()
	contextType   = reflect.TypeFor[context.Context]()
	errorType     = reflect.TypeFor[error]()
	timeType      = reflect.TypeFor[time.Time]()
	durationType  = reflect.TypeFor[time.Duration]()
)

// firstTime is what number 0 stands for: a time that no clock has passed.
var firstTime = time.Date(2100, time.January, 1, 0, 0, 0, 0, time.UTC)

// An inventor makes one value from a few numbers. Each number, string or other
// simple part of it takes the next number, and so does the length of a slice or map.
// Once they run out, parts repeat the last and lengths are 1. So Order{ID, Qty} from
// 1, 2 has the ID of any other call with a 1, and a quantity of its own.
type inventor struct {
	pools    map[reflect.Type]*pool
	numbers  []int
	shift    int            // added to each number, to tell the elements of a list apart
	taken    []bool         // for each number asked for so far, whether it chose from a pool
	inside   []reflect.Type // the types being filled, so that a recursive one ends
	parts    int
	drewFrom []*pool
}

func (in *inventor) next(pooled bool) int {
	in.taken = append(in.taken, pooled)
	if len(in.numbers) == 0 {
		return 1
	}
	return in.numbers[min(len(in.taken), len(in.numbers))-1] + in.shift
}

func (in *inventor) length() int {
	n := in.next(false) - in.shift
	if len(in.taken) > len(in.numbers) {
		return 1
	}
	return n % (maxLength + 1)
}

// each calls element n times, with the same numbers but for their shift.
func (in *inventor) each(n int, element func(i int)) {
	start, shift := len(in.taken), in.shift
	for i := range n {
		in.taken, in.shift = in.taken[:start], shift+i
		element(i)
	}
	in.shift = shift
}

func (in *inventor) value(t reflect.Type) reflect.Value {
	v := reflect.New(t).Elem()
	in.fill(v)
	return v
}

// fill sets v, which is zero. It leaves alone what it cannot invent.
func (in *inventor) fill(v reflect.Value) {
	t := v.Type()
	in.parts++
	switch pool := in.pools[t]; {
	case in.parts > maxParts:
	case pool != nil:
		v.Set(pool.value(in.next(true)))
		in.drewFrom = append(in.drewFrom, pool)
	case t == durationType:
		v.SetInt(int64(in.next(false)) * int64(time.Minute))
	case t == timeType:
		v.Set(reflect.ValueOf(firstTime.Add(time.Duration(in.next(false)) * time.Minute)))
	case t == errorType:
		v.Set(reflect.ValueOf(errors.New(strconv.Itoa(in.next(false)))))
	case t == contextType:
		v.Set(reflect.ValueOf(context.Background()))
	case isSimple(t):
		v.Set(fromNumber(t, in.next(false)))
	case v.CanComplex():
		v.SetComplex(complex(float64(in.next(false)), 0))
	case t.Kind() == reflect.Slice && t.Elem().Kind() == reflect.Uint8:
		v.SetBytes([]byte(strconv.Itoa(in.next(false))))
	case in.hasRoomFor(t):
		in.inside = append(in.inside, t)
		in.fillParts(v)
		in.inside = in.inside[:len(in.inside)-1]
	}
}

// hasRoomFor reports whether a value of type t is neither too large nor leads
// back to one that it is part of.
func (in *inventor) hasRoomFor(t reflect.Type) bool {
	if slices.Contains(in.inside, t) || t.Size() > maxSize {
		return false
	}
	switch t.Kind() {
	case reflect.Map:
		return in.hasRoomForElement(t.Key()) && in.hasRoomForElement(t.Elem())
	case reflect.Pointer, reflect.Slice, reflect.Chan:
		return in.hasRoomForElement(t.Elem())
	}
	return true
}

func (in *inventor) hasRoomForElement(t reflect.Type) bool {
	for range maxParts {
		if slices.Contains(in.inside, t) || t.Size() > maxSize {
			return false
		}
		if t.Kind() != reflect.Pointer {
			return true
		}
		t = t.Elem()
	}
	return false // a pointer to itself
}

func (in *inventor) fillParts(v reflect.Value) {
	switch t := v.Type(); t.Kind() {
	case reflect.Pointer:
		if in.pools[t.Elem()] != nil || !isOpaque(t.Elem()) {
			v.Set(in.value(t.Elem()).Addr().Convert(t))
		}
	case reflect.Chan:
		v.Set(reflect.MakeChan(reflect.ChanOf(reflect.BothDir, t.Elem()), chanBuffer).Convert(t))
	case reflect.Func:
		v.Set(in.function(t))
	case reflect.Slice:
		n := in.length()
		v.Set(reflect.MakeSlice(t, n, n))
		in.each(n, func(i int) { in.fill(v.Index(i)) })
	case reflect.Array:
		in.each(min(t.Len(), maxLength), func(i int) { in.fill(v.Index(i)) })
	case reflect.Map:
		v.Set(reflect.MakeMap(t))
		in.each(in.length(), func(int) { v.SetMapIndex(in.value(t.Key()), in.value(t.Elem())) })
	case reflect.Struct:
		private := !keepsSecrets(t)
		for about, field := range v.Fields() {
			if about.Name != "_" && !isLock(about.Type) && (about.IsExported() || private) {
				in.fill(reflect.NewAt(about.Type, unsafe.Pointer(field.UnsafeAddr())).Elem())
			}
		}
	}
}

// function returns a function that gives invented results, and no error. One
// that takes and gives an integer adds to it, so that a lost update shows.
func (in *inventor) function(t reflect.Type) reflect.Value {
	if isIterator(t) {
		return in.iterator(t)
	}
	results := make([]reflect.Value, t.NumOut())
	for i := range results {
		results[i] = reflect.Zero(t.Out(i))
		if t.Out(i) != errorType {
			results[i] = in.value(t.Out(i))
		}
	}
	return reflect.MakeFunc(t, func(args []reflect.Value) []reflect.Value {
		out := slices.Clone(results)
		if adds(t) {
			out[0] = reflect.New(t.Out(0)).Elem()
			if args[0].CanInt() {
				out[0].SetInt(args[0].Int() + results[0].Int())
			} else {
				out[0].SetUint(args[0].Uint() + results[0].Uint())
			}
		}
		return out
	})
}

func adds(t reflect.Type) bool {
	return t.NumIn() > 0 && t.NumOut() > 0 && t.In(0) == t.Out(0) && isInteger(t.In(0))
}

func (in *inventor) iterator(t reflect.Type) reflect.Value {
	items := make([][]reflect.Value, in.length())
	in.each(len(items), func(i int) {
		for part := range t.In(0).Ins() {
			items[i] = append(items[i], in.value(part))
		}
	})
	return reflect.MakeFunc(t, func(yield []reflect.Value) []reflect.Value {
		for _, item := range items {
			if !yield[0].Call(item)[0].Bool() {
				break
			}
		}
		return nil
	})
}

// uninventable returns why no useful value of type t can be invented, or nothing.
// A struct will do even if some of its fields have to stay zero.
func uninventable(t reflect.Type, pools map[reflect.Type]*pool, depth int) string {
	var parts []reflect.Type
	switch kind := t.Kind(); {
	case pools[t] != nil, isSimple(t), t == errorType, t == timeType, t == contextType, depth > maxLength:
	case t.Size() > maxSize:
		return fmt.Sprintf("takes %s, which is too large", typeName(t))
	case kind == reflect.Interface, kind == reflect.Chan, kind == reflect.UnsafePointer, isOpaque(t):
		return "takes " + typeName(t)
	case kind == reflect.Map:
		parts = []reflect.Type{t.Key(), t.Elem()}
	case isIterator(t):
		parts = slices.Collect(t.In(0).Ins())
	case kind == reflect.Func:
		parts = slices.Collect(t.Outs())
	case kind == reflect.Pointer, kind == reflect.Slice, kind == reflect.Array:
		parts = []reflect.Type{t.Elem()}
	}
	for _, part := range parts {
		if why := uninventable(part, pools, depth+1); why != "" {
			return why
		}
	}
	return ""
}

// keepsSecrets reports whether the unexported fields of a struct are likely to
// have rules among them: it has methods, and not all of those fields are simple.
func keepsSecrets(t reflect.Type) bool {
	if reflect.PointerTo(t).NumMethod() == 0 {
		return false
	}
	for field := range t.Fields() {
		if !field.IsExported() && !isSimple(field.Type) {
			return true
		}
	}
	return false
}

// isOpaque reports whether t is a struct in which nothing may be set.
func isOpaque(t reflect.Type) bool {
	if t.Kind() != reflect.Struct || t == timeType {
		return false
	}
	exported := slices.ContainsFunc(reflect.VisibleFields(t), func(f reflect.StructField) bool { return f.IsExported() && !isLock(f.Type) })
	return isLock(t) || keepsSecrets(t) && !exported
}

// isLock reports whether t is, or points to, a lock, an atomic or one of their kin.
func isLock(t reflect.Type) bool {
	if t.Kind() == reflect.Pointer {
		t = t.Elem()
	}
	path := t.PkgPath()
	return path == "sync" || strings.HasPrefix(path, "sync/") || path == schedulerType.PkgPath()
}

// isIterator reports whether t is a function that can be ranged over.
func isIterator(t reflect.Type) bool {
	return t.Kind() == reflect.Func && (t.CanSeq() || t.CanSeq2())
}
