package engine

// Unmodelled is a set of things that Go may do and a machine never does. A run
// notes those that its program gave the occasion for, and the bounds name them.
type Unmodelled uint8

// The members of the set.
const (
	SpuriousTryLock Unmodelled = 1 << iota // TryLock fails though the lock is free
	SpuriousSwap                           // Value.CompareAndSwap fails because an equal value was stored meanwhile
	SwitchInPin                            // another goroutine runs between two atomics under procPin
	SlowReadings                           // time passes between two readings of the clock
	FullPoolMiss                           // Get finds nothing in a Pool that holds many values
	SlowExit                               // a goroutine that has ended is seen again and again
	Finalizers                             // a finalizer or a cleanup runs
	StaleStop                              // Stop or Reset says true because a firing that an earlier call cancelled is still under way
)
