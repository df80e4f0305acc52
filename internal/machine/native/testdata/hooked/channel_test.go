package hooked

import (
	"context"
	"io"
	"reflect"
	"runtime"
	"testing"
)

var globalChannel = make(chan int)

func TestChannels(t *testing.T) {
	runTwins(t, []twin{
		{"double close", "panic: close of closed channel", func(fixed bool) {
			done := make(chan struct{})
			parallel(2, func(i int) {
				select {
				case <-done:
				default:
					if i == 0 || !fixed {
						close(done)
					}
				}
			})
		}},
		{"send on closed", "", func(fixed bool) { // a panic, or with -race a race
			c := make(chan int)
			go func() { c <- 1 }()
			if fixed {
				<-c
			}
			close(c)
		}},
		{"leak", "leak", func(fixed bool) {
			ctx, cancel := context.WithCancel(context.Background())
			result := make(chan int, map[bool]int{true: 1}[fixed])
			go cancel()
			go func() { result <- 1 }()
			select {
			case <-result:
			case <-ctx.Done():
			}
		}},
		{"both ready", "assertion", func(fixed bool) {
			work, quit := make(chan int, 1), make(chan int)
			work <- 1
			close(quit)
			select {
			case <-work:
			case <-quit:
				if fixed {
					<-work
				}
			}
			check(len(work) == 0)
		}},
		{"reflect.Select", "assertion", func(fixed bool) {
			a, b := make(chan int, 1), make(chan int, 1)
			if a <- 1; !fixed {
				b <- 1
			}
			i, _, _ := reflect.Select([]reflect.SelectCase{
				{Dir: reflect.SelectRecv, Chan: reflect.ValueOf(a)}, {Dir: reflect.SelectRecv, Chan: reflect.ValueOf(b)},
			})
			check(i == 0)
		}},
		{"same case twice", "assertion", func(fixed bool) {
			c := make(chan int)
			go func() { c <- 1 }()
			select {
			case <-c:
			case <-c:
				check(fixed)
			}
		}},
		{"len", "deadlock", func(fixed bool) {
			c := make(chan int, 1)
			c <- 1
			parallel(2, func(int) {
				if fixed {
					select {
					case <-c:
					default:
					}
				} else if len(c) > 0 {
					<-c
				}
			})
		}},
		{"nil channel", "deadlock", func(fixed bool) {
			var c chan int
			if fixed {
				c = make(chan int, 1)
			}
			c <- 1
		}},
		{"empty select", "deadlock", func(fixed bool) {
			if !fixed {
				select {}
			}
		}},
		{"global", "deadlock", func(fixed bool) {
			go func() {
				if fixed {
					globalChannel <- 1
				}
			}()
			select {
			case <-globalChannel:
			case <-make(chan int):
			}
		}},
		{"polling", "livelock", func(fixed bool) {
			done := make(chan int)
			if fixed {
				go close(done)
			}
			for {
				select {
				case <-done:
					return
				default:
				}
			}
		}},
		{"io.Pipe", "deadlock", func(fixed bool) {
			r, w := io.Pipe()
			go func() {
				if fixed {
					defer w.Close()
				}
				io.WriteString(w, "text")
				runtime.Goexit()
			}()
			text, _ := io.ReadAll(r)
			check(string(text) == "text")
		}},
	})
}
