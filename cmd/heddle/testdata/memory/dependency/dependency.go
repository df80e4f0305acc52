// Package dependency stands for another's module.
package dependency

// Careless adds one, in a file that the race detector would see.
func Careless(n *int) { *n++ }
