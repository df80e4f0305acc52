package mapconfig

import "fmt"

// An invariant returns what is wrong with the inside of a map, if that is of its package.
type invariant func(m any) (known bool, fault error)

var invariants []invariant

// RegisterInvariant is called by each map's package as it starts. M is an interface that
// only its maps satisfy, so that the invariant need not be part of their API.
func RegisterInvariant[M any](check func(M) error) {
	invariants = append(invariants, func(m any) (bool, error) {
		own, known := m.(M)
		if !known {
			return false, nil
		}
		return true, check(own)
	})
}

// Invariant returns what is wrong with the inside of a shipped map on which no call is
// under way. It takes no step on package sched, and so changes no schedule.
func Invariant(m any) error {
	for _, check := range invariants {
		if known, fault := check(m); known {
			return fault
		}
	}
	return fmt.Errorf("%T is not a shipped map", m)
}
