package services

import (
	"sync"
	"testing"
)

// lease has a slow release end the lease of the next holder, after the first has been revoked.
func lease(t *testing.T, fixed bool) {
	var table sync.Mutex
	var holder guarded[string]
	call := serveRPC(t, routes{
		"seize": func(who string) string {
			defer lockIf(fixed, &table)()
			holder.set(who)
			return ""
		},
		"release": func(who string) string {
			defer lockIf(fixed, &table)()
			if holder.get() == who {
				holder.set("")
			}
			return ""
		},
		"holder": func(string) string { return holder.get() },
	})
	call("seize", "ann")
	together(
		func() { call("release", "ann") },
		func() { call("holder", ""); call("seize", "bob") },
		func() { call("holder", "") },
	)
	if got := call("holder", ""); got != "bob" {
		t.Errorf("the holder is %q", got)
	}
}

// rename locks two folders in the order in which it is given them.
func rename(t *testing.T, fixed bool) {
	var folders [3]sync.Mutex
	call := serveRPC(t, routes{
		"list": func(name string) string {
			folders[name[0]-'a'].Lock()
			defer folders[name[0]-'a'].Unlock()
			return ""
		},
		"rename": func(names string) string {
			first, second := names[0]-'a', names[1]-'a'
			if fixed {
				first, second = min(first, second), max(first, second)
			}
			folders[first].Lock()
			defer folders[first].Unlock()
			folders[second].Lock()
			defer folders[second].Unlock()
			return ""
		},
	})
	together(
		func() { call("rename", "ab") },
		func() { call("list", "b"); call("rename", "bc") },
		func() { call("rename", "ca") },
	)
}

// version hands out one number twice.
func version(t *testing.T, fixed bool) {
	var writing sync.Mutex
	var log guarded[string]
	call := serveRPC(t, routes{
		"read": func(string) string { return log.get() },
		"append": func(entry string) string {
			defer lockIf(fixed, &writing)()
			log.set(log.get() + entry)
			return ""
		},
	})
	together(
		func() { call("append", "a"); call("read", "") },
		func() { call("read", ""); call("read", ""); call("append", "b") },
	)
	if got := call("read", ""); len(got) != 2 {
		t.Errorf("the log is %q", got)
	}
}
