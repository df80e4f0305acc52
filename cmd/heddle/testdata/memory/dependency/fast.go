//go:build !race

package dependency

// Roughly adds one, and may lose it on purpose.
func Roughly(n *int) { *n++ }
