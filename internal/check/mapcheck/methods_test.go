package mapcheck

import "testing"

// careless has a Compute that calls its function some times, and may not return what that did.
type careless struct {
	calls int
	lies  bool
}

func (careless) Store(int, int) {}

func (m careless) Compute(_ int, f func(int, bool) (int, bool)) (value int, keep bool) {
	for range m.calls {
		value, keep = f(0, false)
	}
	return value, keep != m.lies
}

func TestComputeMustCallItsFunctionOnceAndReturnItsResult(t *testing.T) {
	for m, want := range map[careless]string{
		{calls: 1}:             "",
		{calls: 0}:             "0 calls of its function",
		{calls: 2}:             "2 calls of its function",
		{calls: 1, lies: true}: "a result that is not its function's",
	} {
		subject, err := New(Config{Sample: m})
		if err != nil {
			t.Fatal(err)
		}
		compute, err := subject.Find("Compute")
		if err != nil {
			t.Fatal(err)
		}
		if got := compute.Do(m, []int{1, 2}); got != (result{Text: want}) {
			t.Errorf("%+v gave %v, want %q", m, got, want)
		}
	}
}
