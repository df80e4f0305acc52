package main

import (
	"fmt"
	"io"

	"github.com/heddle-go/heddle/internal/catalog"
)

const listUsage = `usage: heddle list

List prints the subjects of heddle check: the maps that Heddle ships, and the
specimens that are broken on purpose.
`

func runList(args []string, stdout, stderr io.Writer) int {
	if len(args) > 0 {
		return refuse(stderr, fmt.Errorf("list takes no arguments, but got %.80q", args[0]))
	}
	width := 0
	for _, s := range catalog.All() {
		width = max(width, len(s.Name))
	}
	for _, s := range catalog.All() {
		about := s.About
		if s.Broken {
			about = "broken on purpose: " + about
		}
		say(stdout, fmt.Sprintf("%-*s  %s", width, s.Name, about))
	}
	return statusClean
}
