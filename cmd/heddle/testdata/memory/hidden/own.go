//go:build !race

// Package hidden has races in files that are built only without the tag race.
package hidden

func own(n *int) { *n++ }
