package mapcheck

import (
	"slices"
	"strings"
)

// usualNames lists, for an operation, the other names that Go's maps and caches give it.
// A name may stand under several. It only suggests a meaning: a probe decides. Names such as
// TryGet are missing on purpose: such a method may fail under contention, which no probe sees.
var usualNames = map[string]string{
	"Load":             "Get Peek Lookup GetIfPresent",
	"Contains":         "Has HasKey ContainsKey Exists Exist",
	"Store":            "Set Put Add Insert Update Upsert SetDefault",
	"Swap":             "LoadAndStore GetAndSet GetAndPut Exchange",
	"Replace":          "Update SetIfPresent SetIfExists",
	"Delete":           "Del Remove Erase Evict Invalidate Unset",
	"LoadAndDelete":    "GetAndDelete GetAndDel GetAndRemove LoadAndRemove Pop Take",
	"CompareAndSwap":   "CompareAndSet CAS Cas",
	"CompareAndDelete": "CompareAndRemove",
	"LoadOrStore": "GetOrSet GetOrPut GetOrAdd GetOrInsert GetOrStore PeekOrAdd ContainsOrAdd Add Insert " +
		"SetIfAbsent PutIfAbsent AddIfAbsent InsertIfAbsent StoreIfAbsent SetIfNotExist SetIfNotExists SetNX",
	"LoadOrCompute": "GetOrCompute GetOrCreate GetOrSetFunc LoadOrStoreFunc LoadOrStoreLazy ComputeIfAbsent",
	"Compute":       "Update Upsert",
	"Len":           "Size Count Length ItemCount",
	"IsEmpty":       "Empty",
	"ContainsValue": "HasValue",
	"Clear":         "Purge Flush Reset DeleteAll RemoveAll InvalidateAll",
	"Range":         "ForEach Each Iterate IterCb Walk",
	"All":           "Items Entries Iter Snapshot ToMap",
}

// meaningsOf returns the operations that a method's name suggests.
func meaningsOf(name string) (meanings []*operation) {
	for i := range operations {
		op := &operations[i]
		if op.name == name || slices.Contains(strings.Fields(usualNames[op.name]), name) {
			meanings = append(meanings, op)
		}
	}
	return meanings
}
