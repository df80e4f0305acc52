// Package stdpatch changes the standard library on its way into the compiler, so
// that its goroutines, channels, locks, atomics and timers report to package
// native. What changes is data: a table of anchors for each package, and the
// files under _source, which are added to the package that their folder names.
package stdpatch

import (
	"crypto/sha256"
	"encoding/hex"
	"fmt"
	"go/version"
	"maps"
	"slices"
	"strings"
)

// versions lists the releases of Go that the anchors are known to fit.
var versions = []string{"go1.26", "go1.27"}

// revision is part of Hash. Raise it when the patcher's output changes for the
// same anchors and sources.
const revision = 2

// An anchor is one change to a declaration, found by name. No change moves a
// line, so positions in the standard library stay as they were.
type anchor struct {
	// Name is a function, a method as "Type.Method", or a struct type.
	Name string
	// Prologue is put after a function's opening brace, and after the prologues
	// of earlier anchors.
	Prologue string
	// Rename is a function's new name, so that an added file can wrap it.
	Rename string
	// Calls is the function that the package's own code is to call instead.
	Calls string
	// Symbol is a new name for the linker, in place of the one that a function's
	// linkname directive offers to other packages.
	Symbol string
	// Fields are put at the end of a struct.
	Fields string
	// Since and Before limit the anchor to some releases, such as "go1.27".
	Since, Before string
	// With limits the anchor to the systems for which the package has this file.
	With string

	// Direct makes a function the wrapper of those that it calls: it is never inlined,
	// and its calls go to their new names, whatever Calls says.
	Direct bool
}

// Supported returns an error unless goVersion, as printed by "go env
// GOVERSION", is a release that can be patched.
func Supported(goVersion string) error {
	if slices.Contains(versions, release(goVersion)) {
		return nil
	}
	return fmt.Errorf("heddle test works with %s, and this is %s: choose a toolchain with GOTOOLCHAIN, as in GOTOOLCHAIN=%s.0",
		strings.Join(versions, " and "), goVersion, versions[len(versions)-1])
}

// release turns "go1.26.8 X:some-experiment" into "go1.26".
func release(goVersion string) string {
	name, _, _ := strings.Cut(goVersion, " ")
	return version.Lang(name)
}

// Hash identifies the patches. It belongs in the compiler's answer to -V=full,
// so that the build cache keeps patched packages apart from all others.
func Hash() string {
	h := sha256.New()
	_, _ = fmt.Fprintf(h, "%d %#v %q %q", revision, anchors, containers, swap)
	for _, importPath := range slices.Sorted(maps.Keys(anchors)) {
		_, _ = fmt.Fprintf(h, "%q", addedFiles(importPath, watched))
		_, _ = fmt.Fprintf(h, "%q", addedFiles(importPath, detected))
	}
	return hex.EncodeToString(h.Sum(nil)[:12])
}

// LinkFlags returns the flags that the linker needs for patched packages.
func LinkFlags() []string { return []string{"-checklinkname=0"} }
