package main

import (
	"fmt"
	"io"
	"strings"
)

// A table prints each row as soon as it is known, since a row can take minutes.
type table struct {
	w                    io.Writer
	nameWidth, cellWidth int
	err                  error // of the last write
}

func newTable(w io.Writer, bugs []bug, cellWidth int) *table {
	t := &table{w: w, nameWidth: 22, cellWidth: cellWidth}
	for _, b := range bugs {
		t.nameWidth = max(t.nameWidth, len(b.name))
	}
	return t
}

func (t *table) row(name string, cells ...string) {
	line := fmt.Sprintf("%-*s", t.nameWidth, name)
	for _, cell := range cells {
		line += fmt.Sprintf(" %*s", t.cellWidth, cell)
	}
	_, t.err = fmt.Fprintln(t.w, strings.TrimRight(line, " "))
}

func seconds(s float64) string {
	if s < 1 {
		return fmt.Sprintf("%.2f ms", s*1000)
	}
	return fmt.Sprintf("%.2f s", s)
}

func fraction(n, of int) string { return fmt.Sprintf("%d/%d", n, of) }
