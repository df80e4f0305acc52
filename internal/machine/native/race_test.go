package native

import (
	"slices"
	"strings"
	"testing"
)

const sampleRace = `==================
WARNING: DATA RACE
Read at 0x00c000018118 by goroutine 8:
  example.com/p.get()
      /src/p/p.go:9 +0x3a
  github.com/heddle-go/heddle/internal/machine/native.begin()
      /src/native/goroutine.go:90 +0x10

Previous write at 0x00c000018118 by goroutine 7:
  example.com/p.set()
      /src/p/p.go:5 +0x44

Goroutine 8 (running) created at:
  example.com/p.TestP()
      /src/p/p_test.go:12 +0x88
==================
==================
WARNING: DATA RACE
Write at 0x000000600010 by goroutine 8:
  example.com/p.count()
      /src/p/p.go:20 +0x3a
==================
`

func TestParseRace(t *testing.T) {
	report, addresses := parseRace(sampleRace)
	const want = "data race\nRead:\n  example.com/p.get()\n      /src/p/p.go:9\nPrevious write:\n  example.com/p.set()\n      /src/p/p.go:5"
	if report != want {
		t.Errorf("got\n%s\nwant\n%s", report, want)
	}
	if want := []uintptr{0xc000018118, 0xc000018118, 0x600010}; !slices.Equal(addresses, want) {
		t.Errorf("addresses %x, want %x", addresses, want)
	}
}

func FuzzParseRace(f *testing.F) {
	f.Add(sampleRace)
	f.Add(strings.ReplaceAll(sampleRace, "\n", "\r\n"))
	f.Add(" at 0x")
	f.Fuzz(func(t *testing.T, text string) {
		report, addresses := parseRace(text)
		if !strings.HasPrefix(report, "data race") || len(addresses) > strings.Count(text, " at 0x") {
			t.Errorf("report %q, addresses %x", report, addresses)
		}
	})
}
