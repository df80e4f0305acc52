package services

import (
	"fmt"
	"sync"
	"sync/atomic"
	"testing"
)

// signUp gives one name to two users, between a look and a store.
func signUp(t *testing.T, fixed bool) {
	var users sync.Map
	var created atomic.Int64
	get := serveHTTP(t, routes{
		"health": func(string) string { return "ok" },
		"signup": func(name string) string {
			_, taken := users.Load(name)
			if !taken {
				_, again := users.Swap(name, true)
				taken = fixed && again
			}
			if !taken {
				created.Add(1)
			}
			return ""
		},
	})
	together(
		func() { get("/signup/ann") },
		func() { get("/health/"); get("/signup/ann") },
		func() { get("/signup/bob") },
	)
	if n := created.Load(); n != 2 {
		t.Errorf("%d accounts for two names", n)
	}
}

// transfer lets an audit see money that has left one account and not reached the other.
func transfer(t *testing.T, fixed bool) {
	var ledger sync.Mutex
	var from, to atomic.Int64
	from.Store(100)
	get := serveHTTP(t, routes{
		"balance": func(string) string { return fmt.Sprint(from.Load()) },
		"move": func(string) string {
			ledger.Lock()
			defer ledger.Unlock()
			from.Add(-10)
			to.Add(10)
			return ""
		},
		"audit": func(string) string {
			defer lockIf(fixed, &ledger)()
			return fmt.Sprint(from.Load() + to.Load())
		},
	})
	together(
		func() { get("/balance/"); get("/move/") },
		func() {
			if total := get("/audit/"); total != "100" {
				t.Errorf("the accounts hold %s", total)
			}
		},
	)
}

// limit admits a third request if all three look at the count before any raises it.
func limit(t *testing.T, fixed bool) {
	var gate sync.Mutex
	var inside atomic.Int64
	admit := func() bool {
		defer lockIf(fixed, &gate)()
		if inside.Load() >= 2 {
			return false
		}
		if inside.Add(1) > 2 {
			t.Error("three requests at once")
		}
		return true
	}
	get := serveHTTP(t, routes{"work": func(string) string {
		if admit() {
			inside.Add(-1)
		}
		return ""
	}})
	work := func() { get("/work/") }
	together(work, work, work)
}

// reload keeps the older of two configurations, if the first reload is slow to install it.
func reload(t *testing.T, fixed bool) {
	var reloading sync.Mutex
	var stored, live guarded[string]
	get := serveHTTP(t, routes{
		"store": func(text string) string { stored.set(text); return "" },
		"reload": func(string) string {
			defer lockIf(fixed, &reloading)()
			live.set(stored.get())
			return ""
		},
		"show": func(string) string { return live.get() },
	})
	get("/store/old")
	together(
		func() { get("/reload/") },
		func() { get("/store/new"); get("/reload/") },
	)
	if got := get("/show/"); got != "new" {
		t.Errorf("the %s configuration is live", got)
	}
}

// logOut ends a session between a middleware's check and the handler's use.
func logOut(t *testing.T, fixed bool) {
	type session struct{ user string }
	var current atomic.Pointer[session]
	get := serveHTTP(t, routes{
		"login":  func(user string) string { current.Store(&session{user}); return "" },
		"logout": func(string) string { current.Store(nil); return "" },
		"news":   func(string) string { return "none" },
		"profile": func(string) string {
			s := current.Load()
			if s == nil {
				return "who?"
			}
			if !fixed {
				s = current.Load()
			}
			return s.user
		},
	})
	get("/login/ann")
	together(
		func() { get("/profile/") },
		func() { get("/news/"); get("/news/"); get("/logout/") },
	)
}

// stock sells its last item twice.
func stock(t *testing.T, fixed bool) {
	var till sync.Mutex
	var left guarded[int]
	var sold atomic.Int64
	left.set(1)
	get := serveHTTP(t, routes{
		"browse": func(string) string { return fmt.Sprint(left.get()) },
		"buy": func(string) string {
			defer lockIf(fixed, &till)()
			if n := left.get(); n > 0 {
				left.set(n - 1)
				sold.Add(1)
			}
			return ""
		},
	})
	together(
		func() { get("/buy/") },
		func() { get("/browse/"); get("/browse/"); get("/buy/") },
	)
	if sold.Load() > 1 {
		t.Error("sold twice")
	}
}
