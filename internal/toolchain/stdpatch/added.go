package stdpatch

import (
	"embed"
	"fmt"
	"go/build"
	"maps"
	"path"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/engine/op"
)

//go:embed _source
var source embed.FS

// ops are the operations that anchors and added files name, as heddleOpLoad and so on.
var ops = map[string]op.Op{
	"Load": op.Load, "Store": op.Store, "Swap": op.Swap, "CAS": op.CAS, "Pointer": op.Pointer,
	"Lock": op.Lock, "TryLock": op.TryLock, "Unlock": op.Unlock,
	"RLock": op.RLock, "TryRLock": op.TryRLock, "RUnlock": op.RUnlock,
	"CondEnter": op.CondEnter, "CondWait": op.CondWait, "Signal": op.Signal, "Broadcast": op.Broadcast,
	"GroupAdd": op.GroupAdd, "GroupWait": op.GroupWait, "Once": op.Once,
	"Drain": op.Drain, "Sleep": op.Sleep, "Yield": op.Yield,
	"Send": op.Send, "Receive": op.Receive, "Close": op.Close, "Len": op.Len,
}

// links declares the runtime's hooks for the other packages. A package that
// has files of its own under _source declares there what else it needs.
const links = `
//go:linkname heddleEnter runtime.heddleEnter
func heddleEnter(op uint16, object, word unsafe.Pointer, argument int) uint8

//go:linkname heddleAtomic runtime.heddleAtomic
func heddleAtomic(op uint16, addr unsafe.Pointer)

//go:linkname heddleMute runtime.heddleMute
func heddleMute() bool

//go:linkname heddleLeave runtime.heddleLeave
func heddleLeave()

//go:linkname heddleAbandon runtime.heddleAbandon
func heddleAbandon(what string)

//go:linkname heddleInRun runtime.heddleInRun
func heddleInRun() bool

//go:linkname heddleNotice runtime.heddleNotice
func heddleNotice(event uint8) bool

//go:linkname heddleUseMap runtime.heddleUseMap
//go:noescape
func heddleUseMap(m unsafe.Pointer, write bool, pc uintptr)

//go:linkname heddleRange runtime.heddleRange
//go:noescape
func heddleRange(addr unsafe.Pointer, size uintptr, write bool, pc uintptr)
`

// constants are the results of heddleEnter, and the events of heddleNotice.
// Package native's abi.go has the same.
const constants = `
const (
	heddleOutside = iota // the hooks were off, and still are
	heddleStepped
	heddleNoStep // the standard library called it for its own ends
	heddleAdmitsReaders
)

const (
	heddleUsesFile = iota
	heddleSetsFinalizer
	heddleWatchesMemory
	heddleReadsFileTime
	heddleReadsMemStats
	heddleReadsHeapMetrics
	heddleReadsMetrics
	heddleReadsHeapProfile
	heddleReadsGoroutineProfile
	heddleKeepsOneProcessor
	heddleCollects
	heddleCountsGoroutines
	heddleRangesSyncMap
	heddleFailsTest
	heddleEntersBubble
	heddleWaitsInBubble
	heddleLeavesBubble
	heddleUsesPath
	heddleLogs
	heddleEndsTest
	heddlePins
	heddleStopsOldTimer
	heddleFindsFreshTick
)
`

// addedFiles returns the text of the files that are added to a package, by name.
func addedFiles(importPath string, mode memoryMode) map[string]string {
	if _, patched := anchors[importPath]; !patched {
		return nil
	}
	files := map[string]string{"generated.go": generated(importPath, mode)}
	folder := path.Join("_source", importPath)
	entries, _ := source.ReadDir(folder) // not every package has a folder
	for _, entry := range entries {
		if name := entry.Name(); path.Ext(name) == ".go" && mode.wants(name) && suitsSystem(name) {
			text, _ := source.ReadFile(path.Join(folder, name)) // an embedded file that was just listed
			files[name] = string(text)
		}
	}
	return files
}

// suitsSystem reports whether the added file with this name is for the system that is built for.
func suitsSystem(name string) bool {
	switch {
	case strings.HasSuffix(name, "_linux.go"):
		return build.Default.GOOS == "linux"
	case strings.HasSuffix(name, "_amd64.go"):
		return build.Default.GOARCH == "amd64"
	case strings.HasSuffix(name, "_other.go"):
		return build.Default.GOARCH != "amd64"
	}
	return true
}

func generated(importPath string, mode memoryMode) string {
	text := "package " + path.Base(importPath) + "\n"
	if importPath != "runtime" {
		text += "\nimport \"unsafe\"\n" + links
	}
	text += constants + fmt.Sprintf("\nconst heddleSeesMemory = %t\n\n", mode == watched)
	for _, name := range slices.Sorted(maps.Keys(ops)) {
		text += fmt.Sprintf("const heddleOp%s = %d\n", name, uint16(ops[name]))
	}
	if importPath == "sync/atomic" {
		text += atomicSource()
	}
	return text
}
