// The bugs of this file are on plain memory. The golden reports quote its lines: add to its end.
package program

import (
	"sync"
	"testing"
)

type meter struct {
	step, total int
}

func TestAssertionOnPlainMemory(t *testing.T) {
	m := &meter{step: 5}
	var wg sync.WaitGroup
	for range 2 {
		wg.Go(func() { m.total += m.step })
	}
	wg.Wait()
	if m.total != 10 {
		t.Errorf("the total is %d, want 10", m.total)
	}
}

type phoneBook struct {
	mu      sync.Mutex
	numbers map[string]int
}

func (b *phoneBook) enter(name string, number int) {
	b.mu.Lock()
	defer b.mu.Unlock()
	b.numbers[name] = number
}

func (b *phoneBook) has(name string) bool {
	return b.numbers[name] != 0
}

func TestRaceOnMap(t *testing.T) {
	b := &phoneBook{numbers: map[string]int{}}
	var wg sync.WaitGroup
	wg.Go(func() { b.enter("fire", 112) })
	wg.Go(func() { b.has("police") })
	wg.Wait()
}

func TestAssertionOnAppend(t *testing.T) {
	var seen []int
	var wg sync.WaitGroup
	for i := range 2 {
		wg.Go(func() { seen = append(seen, i) })
	}
	wg.Wait()
	if len(seen) != 2 {
		t.Errorf("%d of 2 were seen", len(seen))
	}
}
