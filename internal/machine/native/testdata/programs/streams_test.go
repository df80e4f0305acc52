package programs

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"iter"
	"log"
	"log/slog"
	"net"
	"net/http"
	"net/http/httptest"
	"os"
	"path/filepath"
	"strings"
	"sync"
	"sync/atomic"
	"testing"
	"time"
)

var streams = []program{
	{"assertion-frames-on-one-connection", func(t *testing.T, fixed bool) {
		client, server := net.Pipe()
		want(t, server.SetDeadline(time.Now().Add(time.Minute)), nil)
		go func() {
			defer client.Close()
			var mu sync.Mutex
			parallel(2, func(int) {
				locked(pick(fixed, &mu, new(sync.Mutex)), func() {
					io.WriteString(client, "head ")
					io.WriteString(client, "body\n")
				})
			})
		}()
		for lines := bufio.NewScanner(server); lines.Scan(); {
			want(t, lines.Text(), "head body")
		}
	}},
	{"assertion-pipe-closed-before-its-error", func(t *testing.T, fixed bool) {
		r, w := io.Pipe()
		failures := make(chan error, 1)
		go func() {
			if fixed {
				failures <- errFailed
			}
			if w.Close(); !fixed {
				failures <- errFailed
			}
		}()
		io.Copy(io.Discard, r)
		want(t, len(failures), 1)
	}},
	{"assertion-order-of-a-log", func(t *testing.T, fixed bool) {
		var text bytes.Buffer
		logger, ready := log.New(&text, "", 0), make(chan int)
		parallel(2, func(i int) {
			if i == 1 {
				<-ready
				logger.Print("serving")
			} else if fixed {
				logger.Print("started")
				close(ready)
			} else {
				close(ready)
				logger.Print("started")
			}
		})
		want(t, text.String(), "started\nserving\n")
	}},
	{"assertion-file-read-while-rewritten", func(t *testing.T, fixed bool) {
		name := filepath.Join(t.TempDir(), "state")
		want(t, os.WriteFile(name, []byte("old"), 0o666), nil)
		parallel(2, func(i int) {
			if i == 1 {
				text, _ := os.ReadFile(name)
				want(t, len(text) > 0, true)
			} else if os.WriteFile(pick(fixed, name+".new", name), []byte("new"), 0o666); fixed {
				os.Rename(name+".new", name)
			}
		})
	}},
	{"assertion-lock-file", func(t *testing.T, fixed bool) {
		name := filepath.Join(t.TempDir(), "lock")
		var owners atomic.Int32
		parallel(2, func(int) {
			if _, err := os.Stat(name); errors.Is(err, os.ErrNotExist) {
				if f, err := os.OpenFile(name, os.O_CREATE|os.O_WRONLY|pick(fixed, os.O_EXCL, 0), 0o666); err == nil {
					f.Close()
					owners.Add(1)
				}
			}
		})
		want(t, owners.Load(), 1)
	}},
	{"assertion-handler-counts", func(t *testing.T, fixed bool) {
		var hits atomic.Int32
		logger, mux := slog.New(slog.NewJSONHandler(io.Discard, nil)), http.NewServeMux()
		mux.HandleFunc("POST /hit/{page}", func(w http.ResponseWriter, r *http.Request) {
			logger.Info("hit", "page", r.PathValue("page"), "headers", r.Header)
			pick(fixed, func() { hits.Add(1) }, func() { hits.Store(hits.Load() + 1) })()
			http.Error(w, "thanks", http.StatusAccepted)
		})
		parallel(2, func(int) {
			mux.ServeHTTP(httptest.NewRecorder(), httptest.NewRequest("POST", "/hit/home", strings.NewReader("")))
		})
		want(t, hits.Load(), 2)
	}},
	{"deadlock-iterator-keeps-its-lock", func(t *testing.T, fixed bool) {
		var mu sync.Mutex
		next, stop := iter.Pull(func(yield func(int) bool) { locked(&mu, func() { _ = yield(1) && yield(2) }) })
		var wg sync.WaitGroup
		wg.Go(func() { locked(&mu, func() {}) })
		if next(); fixed {
			stop()
		}
		wg.Wait()
	}},
}
