// Package compare compares the values of a map as sync.Map does.
package compare

// Equal reports whether a and b are equal. It panics if they have the same
// dynamic type and that type cannot be compared, so a caller that holds a lock
// must release it in a deferred call.
func Equal[V any](a, b V) bool { return any(a) == any(b) }
