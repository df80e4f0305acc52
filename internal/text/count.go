package text

import (
	"strconv"
	"strings"
	"time"
)

// Number writes a count with commas between its thousands.
func Number[N int | int64](n N) string {
	s := strconv.FormatInt(int64(n), 10)
	for i := len(s) - 3; i > 0 && s[i-1] != '-'; i -= 3 {
		s = s[:i] + "," + s[i:]
	}
	return s
}

// Count writes a count of things, as in "1 step" and "2,000 steps".
func Count[N int | int64](n N, thing string) string {
	if n != 1 {
		thing += "s"
	}
	return Number(n) + " " + thing
}

// Duration writes d to three figures, or to the second if it is long.
func Duration(d time.Duration) string {
	unit := time.Nanosecond
	for d >= 1000*unit && unit < time.Second {
		unit *= 10
	}
	return d.Round(unit).String()
}

// List joins items as a sentence does, and only counts those past the first few.
func List(items []string) string {
	const most = 6
	if len(items) > most {
		items = append(items[:most-1:most-1], Number(len(items)-most+1)+" more")
	}
	if last := len(items) - 1; last > 0 {
		return strings.Join(items[:last], ", ") + " and " + items[last]
	}
	return strings.Join(items, "")
}
