package services

import (
	"fmt"
	"io"
	"net"
	"net/http"
	"net/http/httptest"
	"net/rpc"
	"sync"
	"sync/atomic"
	"testing"
)

// A pair is a program in two forms. Its name starts with the kind of its bug.
type pair struct {
	name string
	run  func(t *testing.T, fixed bool)
}

var judged = []pair{
	{"assertion-http-signup", signUp},
	{"assertion-http-transfer", transfer},
	{"assertion-http-limit", limit},
	{"assertion-http-reload", reload},
	{"panic-http-logout", logOut},
	{"assertion-rpc-lease", lease},
	{"deadlock-rpc-rename", rename},
	{"assertion-cache-fill", staleFill},
	{"assertion-cache-refcount", refCount},
	{"panic-pubsub-cancel", cancelSubscription},
	{"assertion-pubsub-backlog", backlog},
	{"assertion-conns-early", earlyReturn},
	{"assertion-conns-closed", closedPool},
	{"assertion-workers-idle", idleWorkers},
	{"deadlock-workers-wakeup", lostWakeUp},
	{"assertion-shutdown-flush", lastFlush},
	{"assertion-shutdown-drain", drain},
}

var tuning = []pair{
	{"assertion-http-stock", stock},
	{"assertion-rpc-version", version},
	{"assertion-workers-maximum", maximum},
}

func runAll(t *testing.T, fixed bool, pairs []pair) {
	for _, p := range pairs {
		t.Run(p.name, func(t *testing.T) { p.run(t, fixed) })
	}
}

func TestBuggy(t *testing.T)  { runAll(t, false, judged) }
func TestTuning(t *testing.T) { runAll(t, false, tuning) }

func TestFixed(t *testing.T) {
	runAll(t, true, judged)
	runAll(t, true, tuning)
}

// together runs each function in a goroutine, and waits for them all.
func together(functions ...func()) {
	var wg sync.WaitGroup
	for _, f := range functions {
		wg.Go(f)
	}
	wg.Wait()
}

// metrics is the bookkeeping that a service does beside its work. It is correct.
type metrics struct {
	active atomic.Int64
	mu     sync.Mutex
	counts map[string]int
}

func (m *metrics) track(name string) (done func()) {
	m.active.Add(1)
	return func() {
		m.mu.Lock()
		if m.counts == nil {
			m.counts = map[string]int{}
		}
		m.counts[name]++
		m.mu.Unlock()
		m.active.Add(-1)
	}
}

// guarded is a value behind a lock.
type guarded[T any] struct {
	mu    sync.Mutex
	value T
}

func (g *guarded[T]) get() T {
	g.mu.Lock()
	defer g.mu.Unlock()
	return g.value
}

func (g *guarded[T]) set(value T) {
	g.mu.Lock()
	defer g.mu.Unlock()
	g.value = value
}

// lockIf takes mu if the program is the fixed one, and returns what undoes that.
func lockIf(fixed bool, mu *sync.Mutex) (unlock func()) {
	if !fixed {
		return func() {}
	}
	mu.Lock()
	return mu.Unlock
}

// routes maps the first element of a path to a function of the second.
type routes map[string]func(argument string) string

// serveHTTP starts a server, and returns a function that gets a path from it.
func serveHTTP(t *testing.T, handlers routes) (get func(path string) string) {
	var m metrics
	mux := http.NewServeMux()
	mux.HandleFunc("/{route}/{argument...}", func(w http.ResponseWriter, r *http.Request) {
		defer m.track(r.PathValue("route"))()
		defer func() {
			if p := recover(); p != nil {
				go panic(p) // net/http would only log it
			}
		}()
		fmt.Fprint(w, handlers[r.PathValue("route")](r.PathValue("argument")))
	})
	server := httptest.NewServer(mux)
	t.Cleanup(server.Close)
	return func(path string) string {
		response, err := server.Client().Get(server.URL + path)
		if err != nil {
			t.Error(err)
			return ""
		}
		defer response.Body.Close()
		body, err := io.ReadAll(response.Body)
		if err != nil {
			t.Error(err)
		}
		return string(body)
	}
}

// Dispatcher offers routes to net/rpc.
type Dispatcher struct {
	handlers routes
	metrics  metrics
}

func (d *Dispatcher) Call(request [2]string, reply *string) error {
	defer d.metrics.track(request[0])()
	*reply = d.handlers[request[0]](request[1])
	return nil
}

// serveRPC starts a server, and returns a function that calls it over one connection.
func serveRPC(t *testing.T, handlers routes) (call func(route, argument string) string) {
	server := rpc.NewServer()
	if err := server.Register(&Dispatcher{handlers: handlers}); err != nil {
		t.Fatal(err)
	}
	client := rpc.NewClient(dial(t, listen(t, func(c net.Conn) { server.ServeConn(c) })))
	t.Cleanup(func() { client.Close() })
	return func(route, argument string) (reply string) {
		if err := client.Call("Dispatcher.Call", [2]string{route, argument}, &reply); err != nil {
			t.Error(err)
		}
		return reply
	}
}

// listen serves each connection to the address that it returns.
func listen(t *testing.T, serve func(net.Conn)) (address string) {
	l, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { l.Close() })
	go func() {
		for {
			c, err := l.Accept()
			if err != nil {
				return
			}
			go func() {
				defer c.Close()
				serve(c)
			}()
		}
	}()
	return l.Addr().String()
}

func dial(t *testing.T, address string) net.Conn {
	c, err := net.Dial("tcp", address)
	if err != nil {
		t.Fatal(err)
	}
	return c
}
