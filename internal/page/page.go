// Package page makes the HTML page of a failure.
package page

import (
	"html"

	"github.com/heddle-go/heddle/internal/report"
)

// HTML returns the self-contained page for r, whose verdict is a bug.
func HTML(r *report.Report) []byte {
	return []byte("<!doctype html><pre>" + html.EscapeString(r.Text(false)) + "</pre>")
}
