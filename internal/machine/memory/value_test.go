package memory

import (
	"encoding/binary"
	"encoding/hex"
	"runtime"
	"runtime/debug"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"github.com/heddle-go/heddle/internal/engine"
)

// seen is what the last call of hook found.
var seen engine.ValueType

// hook stands for the compiler's. An array is passed on the stack, and so marks its end.
//
//go:noinline
func hook(mark [2]uintptr, addr unsafe.Pointer) {
	sp := unsafe.Add(nil, uintptr(unsafe.Pointer(&mark))) // so that it is not moved to the heap
	if runtime.GOARCH == "arm64" {
		sp = unsafe.Add(sp, -8)
	}
	var pcs [1]uintptr
	runtime.Callers(2, pcs[:])
	seen = ValueAccessedAt(pcs[0], sp, addr)
}

type fields struct {
	flag   bool
	small  int16
	count  int32
	total  int64
	ratio  float32
	mean   float64
	next   *fields
	counts [8]int32
}

var (
	global fields
	mark   [2]uintptr
)

var accesses = []struct {
	name   string
	access func(r *fields, i int)
	want   engine.ValueType
}{
	{"a bool is set", func(r *fields, _ int) { hook(mark, unsafe.Pointer(&r.flag)); r.flag = true }, 1},
	{"a bool is read", func(r *fields, _ int) { hook(mark, unsafe.Pointer(&r.flag)); global.flag = r.flag }, 1},
	{"two bytes", func(r *fields, i int) { hook(mark, unsafe.Pointer(&r.small)); r.small = int16(i) }, 2},
	{"an increment", func(r *fields, _ int) { hook(mark, unsafe.Pointer(&r.count)); r.count++ }, 4},
	{"a sum is stored", func(r *fields, i int) { hook(mark, unsafe.Pointer(&r.total)); r.total = int64(3*i + 1000) }, 8},
	{"a float32", func(r *fields, _ int) { hook(mark, unsafe.Pointer(&r.ratio)); r.ratio *= 3 }, 4 | engine.Float},
	{"a float64", func(r *fields, _ int) { hook(mark, unsafe.Pointer(&r.mean)); r.mean += 0.5 }, 8 | engine.Float},
	{"a pointer is stored", func(r *fields, _ int) { hook(mark, unsafe.Pointer(&r.next)); r.next = r }, 8 | engine.Address},
	{"an element", func(r *fields, i int) { p := &r.counts[i]; hook(mark, unsafe.Pointer(p)); *p = 7 }, 4},
	{"a global is set", func(*fields, int) { hook(mark, unsafe.Pointer(&global.count)); global.count = 70000 }, 4},
	{"a global is read", func(r *fields, _ int) { hook(mark, unsafe.Pointer(&global.small)); r.total = int64(global.small) }, 2},
	{"another word comes first", func(r *fields, _ int) { hook(mark, unsafe.Pointer(&r.count)); r.total = 1; r.count = 2 }, 4},
	{"only another word is accessed", func(r *fields, _ int) { hook(mark, unsafe.Pointer(&r.count)); r.total = 1 }, 0},
	{"a call comes first", func(r *fields, _ int) { hook(mark, unsafe.Pointer(&r.count)); runtime.Gosched(); r.count = 1 }, 0},
}

func TestValueInCompiledCode(t *testing.T) {
	if runtime.GOARCH != "amd64" && runtime.GOARCH != "arm64" {
		t.Skip("plain memory is not watched here")
	}
	info, _ := debug.ReadBuildInfo()
	instrumented := testing.CoverMode() != "" || slices.ContainsFunc(info.Settings, func(s debug.BuildSetting) bool {
		return slices.Contains([]string{"-race", "-asan", "-msan", "-gcflags"}, s.Key)
	})
	for _, a := range accesses {
		a.access(new(fields), 3)
		if seen != a.want && (seen != 0 || !instrumented) {
			t.Errorf("%s: the type is %d, want %d", a.name, seen, a.want)
		}
	}
}

const (
	sampleBase   = 0x400000
	sampleObject = 0xc000123000
)

// follow runs code on a stack whose every slot points to sampleObject.
func follow(architecture string, code []byte, target uint64) engine.ValueType {
	stack := slices.Repeat(binary.LittleEndian.AppendUint64(nil, sampleObject), 32)
	p := processor{code: code, base: sampleBase, stack: stack, target: target}
	return p.run(architecture)
}

// The code of each sample is in hexadecimal, and for arm64 in words.
var samples = []struct {
	name, architecture, code string
	target                   uint64
	want                     engine.ValueType
}{
	{"a check for nil is no access", "amd64", "488b442418 8400 8b08", sampleObject, 4},
	{"a slot was overwritten", "amd64", "48894c2418 488b442418 8b08", sampleObject, 0},
	{"a register was overwritten", "amd64", "488b442418 48ffc0 8b08", sampleObject, 0},
	{"a vector", "amd64", "488b442418 0f1000", sampleObject, 0},
	{"a loop", "amd64", "ebfe", sampleObject, 0},
	{"cut short", "amd64", "488b442418 8b", sampleObject, 0},
	{"a field is read", "arm64", "f9401fe1 b9800421", sampleObject + 4, 4},
	{"another field is read", "arm64", "f9401fe1 b9800421 94000000", sampleObject, 0},
	{"an increment", "arm64", "b9801fe1 91000421 f9401fe2 b9000441", sampleObject + 4, 4},
	{"a bool is set", "arm64", "b24003e1 f94017e2 39000041", sampleObject, 1},
	{"a float64", "arm64", "fd400fe0 1e6e1001 1e612800 f9401fe1 fd000820", sampleObject + 16, 8 | engine.Float},
	{"an element", "arm64", "f94023e1 b24007e2 f94017e3 78217862", 3 * sampleObject, 2},
	{"a global", "arm64", "b000001b b9800361", sampleBase + 0x1000, 4},
	{"a check for nil is no access", "arm64", "f9401fe1 3980003b b9800021", sampleObject, 4},
	{"a pointer is stored", "arm64", "9000001b b9400361 35000081 f94017e0 f9401be2 14000002 94000000 f9000c02", sampleObject + 24, 8 | engine.Address},
}

func decode(t testing.TB, architecture, code string) (bytes []byte) {
	for group := range strings.FieldsSeq(code) {
		next, err := hex.DecodeString(group)
		if err != nil {
			t.Fatal(err)
		}
		if architecture == "arm64" {
			slices.Reverse(next)
		}
		bytes = append(bytes, next...)
	}
	return bytes
}

func TestValueInSamples(t *testing.T) {
	for _, s := range samples {
		if got := follow(s.architecture, decode(t, s.architecture, s.code), s.target); got != s.want {
			t.Errorf("%s, %s: the type is %d, want %d", s.architecture, s.name, got, s.want)
		}
	}
}

func FuzzValue(f *testing.F) {
	for _, s := range samples {
		f.Add(decode(f, s.architecture, s.code), s.target)
	}
	valid := []engine.ValueType{0, 1, 2, 4, 8, 4 | engine.Float, 8 | engine.Float, 8 | engine.Address}
	f.Fuzz(func(t *testing.T, code []byte, target uint64) {
		for _, architecture := range []string{"amd64", "arm64"} {
			if got := follow(architecture, code, target); !slices.Contains(valid, got) {
				t.Errorf("on %s the type is %d", architecture, got)
			}
		}
	})
}
