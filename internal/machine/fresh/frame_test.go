package fresh

import (
	"bytes"
	"strings"
	"testing"
)

func FuzzFrameAmongOutput(f *testing.F) {
	f.Add("=== RUN TestA\n", []byte("answer"))
	f.Add(frameMark[:5]+frameMark[:1], []byte(frameMark))
	f.Add(frameMark+"a\xff\xff\xff\xff", []byte{})
	f.Fuzz(func(t *testing.T, output string, text []byte) {
		r := newFrameReader(bytes.NewReader(appendFrame([]byte(output), answered, text)))
		k, got, err := r.next()
		if strings.Contains(output, frameMark) {
			return // it need only not crash
		}
		if err != nil || k != answered || !bytes.Equal(got, text) || len(output) < keptOutput && r.output() != output {
			t.Errorf("got %c %q after %q, and %v", k, got, r.output(), err)
		}
		if _, _, err := r.next(); err == nil {
			t.Error("there is a second frame")
		}
	})
}
