package spoilt

import (
	"sync"
	"testing"
)

func TestSpoilt(t *testing.T) { takeTurns(t, true) }
func TestTidy(t *testing.T)   { takeTurns(t, false) }

// takeTurns has two subtests, of which the first leaves a door open if it fails.
func takeTurns(t *testing.T, jams bool) {
	open := false
	turn := func(jams bool) func(*testing.T) {
		return func(t *testing.T) {
			if open {
				t.Error("found it open")
			}
			var wg sync.WaitGroup
			wg.Go(func() { open = true })
			wg.Wait()
			if jams {
				t.Fatal("it jams")
			}
			open = false
		}
	}
	t.Run("first", turn(jams))
	t.Run("second", turn(false))
}
