package hasher

import (
	"math"
	"reflect"
)

// content folds v into sum, and gives the same result in every process.
// Pointers and channels add nothing, since their addresses differ between runs.
func content(sum uint64, v reflect.Value) uint64 {
	switch kind := v.Kind(); {
	case v.CanInt():
		return mix(sum, uint64(v.Int()))
	case v.CanUint():
		return mix(sum, v.Uint())
	case v.CanFloat():
		return mixFloat(sum, v.Float())
	case v.CanComplex():
		return mixFloat(mixFloat(sum, real(v.Complex())), imag(v.Complex()))
	case kind == reflect.Bool && v.Bool():
		return mix(sum, 1)
	case kind == reflect.Interface:
		return content(sum, v.Elem())
	case kind == reflect.String:
		for _, b := range []byte(v.String()) {
			sum = mix(sum+scatter3, uint64(b))
		}
	case kind == reflect.Array:
		for i := range v.Len() {
			sum = content(sum+scatter3, v.Index(i))
		}
	case kind == reflect.Struct:
		for i := range v.NumField() {
			if v.Type().Field(i).Name != "_" { // == skips blank fields
				sum = content(sum+scatter3, v.Field(i))
			}
		}
	}
	return sum
}

func mixFloat(sum uint64, f float64) uint64 {
	if f == 0 || math.IsNaN(f) { // -0 equals 0, and the bits of a NaN vary by machine
		return mix(sum, 0)
	}
	return mix(sum, math.Float64bits(f))
}

func mix(sum, x uint64) uint64 { return fold(sum^x, scatter1) }
