package engine

import (
	"fmt"
	"reflect"
)

// PanicMessage describes the value of a panic. Like the runtime it does not
// look inside a composite value, which may be huge or cyclic.
func PanicMessage(value any) string {
	switch value.(type) {
	case error, fmt.Stringer:
		return fmt.Sprint(value)
	}
	switch reflect.ValueOf(value).Kind() {
	case reflect.Map, reflect.Slice, reflect.Array, reflect.Struct, reflect.Pointer, reflect.Chan, reflect.Func:
		return fmt.Sprintf("a value of type %T", value)
	}
	return fmt.Sprint(value)
}
