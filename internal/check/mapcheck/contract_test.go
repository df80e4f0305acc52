package mapcheck

import (
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/model"
)

// parse reads calls such as "2-5 Load 1 = 7 true; 6-7 Range = 1:7 2:8".
func parse(text string) (h history.History) {
	number := func(word string) int {
		n, err := strconv.Atoi(word)
		if err != nil {
			panic(err)
		}
		return n
	}
	for part := range strings.SplitSeq(text, ";") {
		call, results, _ := strings.Cut(part, "=")
		words := strings.Fields(call)
		start, end, _ := strings.Cut(words[0], "-")
		o := history.Operation{Call: history.Call{Op: words[1]}, Start: int64(number(start)), End: int64(number(end))}
		for _, word := range words[2:] {
			o.Call.Args = append(o.Call.Args, number(word))
		}
		for word := range strings.FieldsSeq(results) {
			switch key, value, entry := strings.Cut(word, ":"); {
			case entry:
				o.Result.Text += collect(func(yield func(int, int) bool) { yield(number(key), number(value)) }).Text
			case word == "true" || word == "false":
				o.Result.OK = word == "true"
			default:
				o.Result.Value = number(word)
			}
		}
		h = append(h, o)
	}
	return h
}

func TestContracts(t *testing.T) {
	const (
		strict = iota // allowed even if the operation is atomic
		weak          // allowed only by its weaker contract
		wrong
	)
	const (
		two   = "0-1 Store 1 7; 2-3 Store 2 8; "
		grows = "11-12 Store 1 7; 13-14 Store 2 8; "
		moves = "0-1 Store 1 7; 11-12 Store 2 7; 13-14 Delete 1; "
	)
	for _, c := range []struct {
		op, history string
		allowed     int
	}{
		{"Len", two + "4-5 Len = 2", strict},
		{"Len", two + "4-5 Len = 1", wrong},
		{"Len", two + "4-5 Len = 3", wrong},
		{"Len", moves + "10-20 Len = 2", strict},
		{"Len", moves + "10-20 Len = 0", weak},
		{"Len", moves + "10-20 Len = -1", wrong},
		{"Len", moves + "10-20 Len = 5", wrong},
		{"Len", "0-9 Store 1 7; 1-2 Load 1 = 7 true; 3-4 Len = 0", weak},
		{"Len", two + "4-9 Load 1 = 7 true; 5-6 Len = 1", wrong},
		{"IsEmpty", "0-1 IsEmpty = true", strict},
		{"IsEmpty", "0-1 IsEmpty = false", wrong},
		{"IsEmpty", two + "4-5 IsEmpty = true", wrong},
		{"IsEmpty", moves + "10-20 IsEmpty = true", weak},
		{"IsEmpty=true", moves + "10-20 IsEmpty = true", weak},
		{"IsEmpty=true", "0-9 Store 1 7; 1-2 IsEmpty = false; 3-4 Load 1 = false", strict},
		{"ContainsValue", two + "4-5 ContainsValue 8 = true", strict},
		{"ContainsValue", two + "4-5 ContainsValue 8 = false", wrong},
		{"ContainsValue", two + "4-5 Delete 2; 6-7 ContainsValue 8 = true", wrong},
		{"ContainsValue", moves + "10-20 ContainsValue 7 = false", weak},
		{"Range", grows + "10-20 Range = 1:7", strict},
		{"Range", grows + "10-20 Range = 2:8", weak},
		{"Range", two + "4-5 Range = 1:7", wrong},
		{"Range", two + "4-5 Range = 1:7 2:8 1:7", wrong},
		{"Range", two + "4-5 Range = 1:7 2:8 3:9", wrong},
		{"Range", two + "4-5 Store 1 9; 6-7 Range = 1:7 2:8", wrong},
		{"Range", "0-1 Store 1 7; 11-12 Delete 1; 13-14 Store 1 8; 10-20 Range = 1:7 1:8", weak},
		{"Keys", grows + "10-20 Keys = 2:0", weak},
		{"Keys", two + "4-5 Keys = 2:0", wrong},
		{"Values", two + "4-5 Values = 0:8 0:7", strict},
		{"Values", grows + "10-20 Values = 0:8", weak},
		{"Values", two + "4-5 Values = 0:7 0:7", wrong},
		{"Values", two + "4-5 Values = 0:7 0:8 0:8", wrong},
		{"Values", two + "4-9 Store 3 9; 5-6 Values = 0:7 0:9", wrong},
		{"Values", two + "4-9 Store 3 9; 5-6 Values = 0:7 0:8 0:5", wrong},
		{"Clear", two + "4-5 Clear; 6-7 Load 1 = false", strict},
		{"Clear", two + "4-5 Clear; 6-7 Load 2 = 8 true", wrong},
		{"Clear", two + "10-20 Clear; 11-12 Load 1 = false; 13-14 Load 2 = 8 true", weak},
		{"Clear", "0-1 Clear; 2-3 Store 1 7; 4-5 Load 1 = false", wrong},
		{"StoreAll", "0-9 StoreAll 1 7 2 8; 1-2 Load 2 = false; 3-4 Load 1 = 7 true", strict},
		{"StoreAll", "0-9 StoreAll 1 7 2 8; 1-2 Load 1 = 7 true; 3-4 Load 2 = false", weak},
		{"StoreAll", "0-1 StoreAll 1 7 2 8; 2-3 Load 2 = false", wrong},
		// Beside a Clear that is not atomic, an atomic call keeps only its weaker contract, and its effect.
		{"Len", two + "10-20 Clear; 11-12 Len = 1", strict},
		{"StoreAll", "0-3 Clear; 1-2 StoreAll 1 7; 4-7 StoreAll 2 8; 5-6 Load 1 = 7 true", strict},
	} {
		for level, atomic := range [][]string{strict: {c.op}, weak: nil} {
			want := model.Linearizable
			if c.allowed > level {
				want = model.NotLinearizable
			}
			if got := newContracts(nil, atomic).Check(parse(c.history), time.Minute); got != want {
				t.Errorf("%s, with %q atomic: %v, want %v", c.history, atomic, got, want)
			}
		}
	}
}
