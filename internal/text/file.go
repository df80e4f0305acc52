package text

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"io"
	"iter"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"unicode"
	"unicode/utf16"
)

// ReadFile returns the bytes of a file, and refuses one of more than limit.
func ReadFile(name string, limit int64) ([]byte, error) {
	f, err := os.Open(name)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	tooLarge := fmt.Errorf("%s: larger than the limit of %d MiB", name, limit>>20)
	if info, err := f.Stat(); err == nil && info.Size() > limit {
		return nil, tooLarge
	}
	data, err := io.ReadAll(io.LimitReader(f, limit+1))
	if int64(len(data)) > limit {
		return nil, tooLarge
	}
	return data, err
}

// FileLines yields the lines of data that are not blank, trimmed, with their numbers.
// Data is UTF-8 or UTF-16, with any kind of line end, and starts in ASCII.
func FileLines(data []byte) iter.Seq2[int, string] {
	return func(yield func(int, string) bool) {
		unified := strings.ReplaceAll(strings.ReplaceAll(decode(data), "\r\n", "\n"), "\r", "\n")
		number := 0
		for line := range strings.Lines(unified) {
			number++
			line = strings.TrimFunc(line, invisible)
			if line != "" && !yield(number, line) {
				return
			}
		}
	}
}

// invisible includes the byte order mark, which joined files have in the middle,
// and the mark that ends a file on DOS.
func invisible(r rune) bool { return unicode.IsSpace(r) || r == '\ufeff' || r == '\x1a' }

func decode(data []byte) string {
	var order binary.ByteOrder
	switch {
	case len(data) < 2:
		return string(data)
	case bytes.HasPrefix(data, []byte{0xff, 0xfe}), data[0] != 0 && data[1] == 0:
		order = binary.LittleEndian
	case bytes.HasPrefix(data, []byte{0xfe, 0xff}), data[0] == 0 && data[1] != 0:
		order = binary.BigEndian
	default:
		return string(data)
	}
	units := make([]uint16, len(data)/2)
	for i := range units {
		units[i] = order.Uint16(data[2*i:])
	}
	return string(utf16.Decode(units))
}

// WriteFile makes the file and its folder. Readers see all of data, or none.
func WriteFile(name string, data []byte) error {
	folder := filepath.Dir(name)
	if err := os.MkdirAll(folder, 0o777); err != nil {
		return err
	}
	// Unlike os.CreateTemp, this leaves the permissions to the umask.
	draft := filepath.Join(folder, fmt.Sprintf(".%x.tmp", rand.Uint64()))
	f, err := os.OpenFile(draft, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if err != nil {
		return err
	}
	_, err = f.Write(data)
	err = errors.Join(err, f.Sync(), f.Close())
	if err == nil {
		err = os.Rename(draft, name)
	}
	if err != nil {
		_ = os.Remove(draft)
	}
	return err
}
