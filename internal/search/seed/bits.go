package seed

import (
	"math/bits"
	"strings"
)

type bitWriter struct {
	digits []byte
	n      int
}

func (w *bitWriter) bits(v uint64, n int) {
	for n--; n >= 0; n-- {
		if w.n%5 == 0 {
			w.digits = append(w.digits, 0)
		}
		w.digits[w.n/5] |= byte(v>>n&1) << (w.n % 5)
		w.n++
	}
}

// flag writes b, and returns it.
func (w *bitWriter) flag(b bool) bool {
	if b {
		w.bits(1, 1)
	} else {
		w.bits(0, 1)
	}
	return b
}

// number writes a v below 2^63 in fewer bits the smaller it is.
func (w *bitWriter) number(v uint64) {
	n := bits.Len64(v + 1)
	w.bits(0, n-1)
	w.bits(v+1, n)
}

// wide writes a v whose bits are random.
func (w *bitWriter) wide(v uint64) {
	n := bits.Len64(v)
	w.bits(uint64(n), 7)
	w.bits(v, n)
}

func putAll[T int | int32](w *bitWriter, list []T) {
	w.number(uint64(len(list)))
	for _, v := range list {
		w.number(uint64(v))
	}
}

func (w *bitWriter) finish(form byte) string {
	body := []byte{form}
	for _, d := range w.digits {
		body = append(body, alphabet[d])
	}
	return string(body) + checksum(string(body))
}

// bitReader reads zeros once it is bad.
type bitReader struct {
	text string
	n    int
	bad  bool
}

func (r *bitReader) bits(n int) (v uint64) {
	for ; n > 0; n-- {
		if r.bad || r.n/5 >= len(r.text) {
			r.bad = true
			return 0
		}
		v = v<<1 | uint64(strings.IndexByte(alphabet, r.text[r.n/5])>>(r.n%5)&1)
		r.n++
	}
	return v
}

func (r *bitReader) number() int {
	zeros := 0
	for r.bits(1) == 0 && !r.bad {
		zeros++
	}
	if r.bad || zeros > 62 {
		r.bad = true
		return 0
	}
	return int(1<<zeros + r.bits(zeros) - 1)
}

// count reads the length of a list, which cannot exceed the bits that are left.
func (r *bitReader) count() int {
	n := r.number()
	if r.bad || n > 5*len(r.text)-r.n {
		r.bad = true
		return 0
	}
	return n
}

func (r *bitReader) wide() uint64 { return r.bits(int(r.bits(7))) }

func takeAll[T int | int32](r *bitReader) (list []T) {
	for range r.count() {
		list = append(list, T(r.number()))
	}
	return list
}
