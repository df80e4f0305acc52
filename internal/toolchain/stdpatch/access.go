package stdpatch

import "slices"

// The compiler reports the accesses that a package makes itself. These anchors
// report those that the runtime makes for it, in copies, conversions and maps.
var accessAnchors = []anchor{
	reads("growslice", "oldPtr", "uintptr(newLen-num)*et.Size_"),
	reads("makeslicecopy", "from", "uintptr(max(min(tolen, fromlen), 0))*et.Size_"),
	reads("slicecopy", "fromPtr", "uintptr(min(toLen, fromLen))*width"),
	writes("slicecopy", "toPtr", "uintptr(min(toLen, fromLen))*width"),
	reads("typedslicecopy", "srcPtr", "uintptr(min(dstLen, srcLen))*typ.Size_"),
	writes("typedslicecopy", "dstPtr", "uintptr(min(dstLen, srcLen))*typ.Size_"),
	reads("slicebytetostring", "ptr", "uintptr(n)"),
	reads("slicebytetostringtmp", "ptr", "uintptr(n)"),
	reads("slicerunetostring", "unsafe.SliceData(a)", "uintptr(len(a))*4"),
	reads("convT", "v", "t.Size_"),
	reads("convTnoptr", "v", "t.Size_"),
	reads("reflect_typedmemmove", "src", "typ.Size_"),
	writes("reflect_typedmemmove", "dst", "typ.Size_"),

	readsMap("mapIterStart", "m"),
	readsMap("mapIterNext", "it.Map()"),
	readsMap("mapclone", "efaceOf(&m).data"),
	readsMap("reflect_maplen", "m"),
	reads("mapdelete", "key", "t.Key.Size_"),
	writesMap("mapdelete"),
	writesMap("mapclear"),
}

// reflectAnchors are for the iterators of maps, which package reflect starts itself.
var reflectAnchors = []anchor{readsMap("mapIterStart", "m"), readsMap("mapIterNext", "it.Map()")}

// mapAccessAnchors are those of internal/runtime/maps, which has a set of functions for each kind of key.
func mapAccessAnchors() []anchor {
	// The general functions get their key by its address.
	keyOfOneResult := reads("runtime_mapaccess1", "key", "typ.Key.Size_")
	keyOfOneResult.Before = "go1.27"
	all := []anchor{
		keyOfOneResult, reads("runtime_mapaccess2", "key", "typ.Key.Size_"), reads("runtime_mapassign", "key", "typ.Key.Size_"),
		writesMap("runtime_mapassign_fast32ptr"), writesMap("runtime_mapassign_fast64ptr"),
	}
	for _, key := range []string{"", "_fast32", "_fast64", "_faststr"} {
		oneResult := readsMap("runtime_mapaccess1"+key, "m")
		oneResult.Before = "go1.27" // it then calls the other
		all = slices.Concat(all, []anchor{oneResult, readsMap("runtime_mapaccess2"+key, "m"), writesMap("runtime_mapassign" + key)})
		if key != "" {
			all = append(all, writesMap("runtime_mapdelete"+key))
		}
	}
	return all
}

func reads(name, addr, size string) anchor {
	return accesses(name, "heddleRange", addr, size+", false")
}
func writes(name, addr, size string) anchor {
	return accesses(name, "heddleRange", addr, size+", true")
}
func readsMap(name, m string) anchor { return accesses(name, "heddleUseMap", m, "false") }
func writesMap(name string) anchor   { return accesses(name, "heddleUseMap", "m", "true") }

func accesses(name, hook, addr, arguments string) anchor {
	return anchor{Name: name, Prologue: hook + "(unsafe.Pointer(" + addr + "), " + arguments + ", sys.GetCallerPC())"}
}
