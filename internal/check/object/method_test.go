package object

import (
	"context"
	"errors"
	"math"
	"reflect"
	"testing"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/sched"
)

type (
	id   uint16
	name string
	ring struct {
		value int
		next  *ring
	}
	shapes struct{}
)

func (shapes) Nothing()                      {}
func (shapes) Same(n int) int                { return n }
func (shapes) Named(i id, n name) (name, id) { return n, i }
func (shapes) Found(s string) (string, bool) { return s, s != "" }
func (shapes) Flag(b bool) bool              { return b }
func (shapes) Any(v any) any                 { return v }
func (shapes) Half(f float64) float64        { return f / 2 }
func (shapes) Many(values ...int) []int      { return values }
func (shapes) Given(c context.Context, s sched.Scheduler, n int8) bool {
	return c != nil && s == nil && n == 3
}
func (shapes) Huge() uint64           { return math.MaxUint64 }
func (shapes) Padded() string         { return "01" }
func (shapes) Table() map[string]*int { return map[string]*int{"b": new(2), "a": nil} }

func (shapes) Odd(n int) (int, error) {
	if n%2 == 1 {
		return 0, errors.New("odd")
	}
	return n, nil
}

func (shapes) Ring() *ring {
	r := &ring{value: 1}
	r.next = &ring{2, r}
	return r
}

func shape(name string) (*method, error) {
	m, _ := reflect.TypeFor[shapes]().MethodByName(name)
	return new(universe).method(name, m.Func)
}

func TestMethodsTakeNumbersAndGiveResults(t *testing.T) {
	for _, c := range []struct {
		name      string
		args      []int
		want      history.Result
		signature string
		shown     string
	}{
		{"Nothing", nil, history.Result{}, "Nothing()", "Nothing() = "},
		{"Same", []int{7}, history.Result{Value: 7}, "Same(int) int", "Same(7) = 7"},
		{"Named", []int{1, 2}, history.Result{Value: 2, Text: `"2", 1`}, "Named(int, int) (int, int)", `Named(1, "2") = "2", 1`},
		{"Found", []int{12}, history.Result{Value: 12, OK: true}, "Found(int) (int, bool)", `Found("12") = "12", true`},
		{"Found", []int{0}, history.Result{}, "Found(int) (int, bool)", `Found("") = "", false`},
		{"Flag", []int{3}, history.Result{OK: true}, "Flag(int) bool", "Flag(true) = true"},
		{"Any", []int{4}, history.Result{Value: 4}, "Any(int) int", "Any(4) = 4"},
		{"Any", []int{0}, history.Result{}, "Any(int) int", "Any(nil) = nil"},
		{"Half", []int{4}, history.Result{Value: 2}, "Half(int) int", "Half(4) = 2"},
		{"Half", []int{3}, history.Result{Text: "1.5"}, "Half(int) int", "Half(3) = 1.5"},
		{"Many", []int{5}, history.Result{Text: "[5]"}, "Many(int) []int", "Many(5) = [5]"},
		{"Given", []int{3}, history.Result{OK: true}, "Given(int) bool", "Given(3) = true"},
		{"Huge", nil, history.Result{Text: "18446744073709551615"}, "Huge() int", "Huge() = 18446744073709551615"},
		{"Padded", nil, history.Result{Text: `"01"`}, "Padded() int", `Padded() = "01"`},
		{"Odd", []int{2}, history.Result{Value: 2}, "Odd(int) int", "Odd(2) = 2, nil"},
		{"Odd", []int{1}, history.Result{Text: `0, error "odd"`}, "Odd(int) int", `Odd(1) = 0, error "odd"`},
		{"Table", nil, history.Result{Text: `{"a": nil, "b": &2}`}, "Table() map[string]*int", `Table() = {"a": nil, "b": &2}`},
		{"Ring", nil, history.Result{Text: "&{1, &{2, ...}}"}, "Ring() *object.ring", "Ring() = &{1, &{2, ...}}"},
	} {
		m, err := shape(c.name)
		if err != nil {
			t.Fatal(err)
		}
		op := m.op()
		got := op.Do(shapes{}, c.args)
		shown := op.ShowCall(c.args) + " = " + op.ShowResult(got)
		if got != c.want || shown != c.shown || m.signature() != c.signature || op.Arity != len(c.args) {
			t.Errorf("%s gives %#v, shown as %s; want %s to give %#v, shown as %s", m.signature(), got, shown, c.signature, c.want, c.shown)
		}
	}
}

// Two results that differ must never read the same.
func FuzzStringsKeepApart(f *testing.F) {
	f.Add("0", "")
	f.Add("+1", "1")
	f.Add("99999999999999999999", "9223372036854775807")
	m, _ := shape("Padded")
	f.Fuzz(func(t *testing.T, a, b string) {
		result := func(s string) history.Result { return m.result([]reflect.Value{reflect.ValueOf(s)}, nil) }
		if (result(a) == result(b)) != (a == b) {
			t.Errorf("%q gives %v, and %q gives %v", a, result(a), b, result(b))
		}
	})
}
