package stack

import (
	"reflect"
	"runtime"
	"slices"
	"strings"
)

// goroot is where the standard library's source was at build time, with a
// slash at its end; under -trimpath it is empty.
var goroot = func() string {
	pc := reflect.ValueOf(strings.Repeat).Pointer()
	file, _ := runtime.FuncForPC(pc).FileLine(pc)
	return file[:max(strings.LastIndex(file, "strings/"), 0)]
}()

// Standard reports whether f is in the standard library.
func (f Frame) Standard() bool {
	for _, pkg := range []string{"runtime.", "sync.", "sync/atomic.", "internal/", "time.", "testing.", "iter."} {
		if strings.HasPrefix(f.Function, pkg) {
			return true
		}
	}
	if goroot != "" {
		return strings.HasPrefix(f.File, goroot)
	}
	first, _, _ := strings.Cut(f.File, "/")
	return slices.Contains(standardFolders, first)
}

// standardFolders are those at the top of the standard library. A list is
// needed because a module's path may lack a dot too.
var standardFolders = strings.Fields(`archive bufio bytes cmp compress container context crypto database debug
	embed encoding errors expvar flag fmt go hash html image index internal io iter log maps math mime net os path
	plugin reflect regexp runtime slices sort strconv strings structs sync syscall testing text time unicode
	unique unsafe uuid vendor weak`)

// StandardPackage returns the import path of a file of the standard library that
// is not a test, and otherwise nothing. It goes by the file, because an inlined
// closure takes its name from the function that it lands in.
func StandardPackage(file string) string {
	rest, ok := strings.CutPrefix(file, goroot)
	first, _, nested := strings.Cut(rest, "/")
	if !ok || !nested || strings.HasSuffix(file, "_test.go") || !slices.Contains(standardFolders, first) {
		return ""
	}
	return rest[:strings.LastIndex(rest, "/")]
}
