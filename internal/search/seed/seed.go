// Package seed reads and writes where a search starts: a number, or a token that
// encodes a failing run. Users keep tokens, so the encoding never changes.
package seed

import (
	"fmt"
	"math/rand/v2"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/engine/rng"
)

// Seed is where a search starts: a number, or a token that also names the
// first schedule.
type Seed struct {
	number uint64
	token  string
}

func Number(n uint64) Seed { return Seed{number: n} }

// Fresh returns a seed that differs from call to call.
func Fresh() Seed { return Number(uint64(rand.Uint32())) }

// Parse reads a seed as a user may have pasted it.
func Parse(text string) (Seed, error) {
	clean := strings.ToLower(strings.Join(strings.FieldsFunc(text, func(r rune) bool {
		return strings.ContainsRune(" \t\r\n\u00a0'\"`\u2018\u2019\u201c\u201d", r)
	}), ""))
	digits, base := clean, 10
	if hex, ok := strings.CutPrefix(clean, "0x"); ok {
		digits, base = hex, 16
	}
	if n, err := strconv.ParseUint(digits, base, 64); err == nil {
		return Number(n), nil
	}
	if _, err := Decode(clean); err != nil {
		return Seed{}, fmt.Errorf("malformed seed %.80q (%w): give a number from 0 to 2^64-1, or the whole token that a failure printed", text, err)
	}
	return Seed{number: rng.Text(clean), token: clean}, nil
}

// Number returns what the random choices of a search start from.
func (s Seed) Number() uint64 { return s.number }

// IsToken reports whether s names a schedule.
func (s Seed) IsToken() bool { return s.token != "" }

// IsFresh reports whether s names a schedule that needs a process of its own.
func (s Seed) IsFresh() bool {
	t, err := Decode(s.token)
	return err == nil && t.Schedule.Fresh
}

func (s Seed) String() string {
	if s.token != "" {
		return s.token
	}
	return strconv.FormatUint(s.number, 10)
}
