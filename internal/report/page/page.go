// Package page makes the HTML page of a failure: one file that loads nothing.
//
// Text from the program reaches the page only as JSON, which the page's script
// sets as text and never as markup. Should that ever fail, the page's content
// security policy still runs no script but those that were put there on purpose.
package page

import (
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"html"
	"regexp"
	"strings"

	"github.com/heddle-go/heddle/internal/report"
	"github.com/heddle-go/heddle/internal/text"
)

var (
	//go:embed page.html
	skeleton string
	//go:embed page.css
	style string
	//go:embed page.js
	script string
)

// HTML returns the page for r, whose verdict is a bug.
func HTML(r *report.Report) []byte {
	content := describe(r)
	data, _ := json.Marshal(content) // strings and numbers cannot fail; < and > are escaped
	own := "<script>" + script + "</script>"
	return []byte(strings.NewReplacer(
		"{{policy}}", policy(own+content.Picture),
		"{{title}}", html.EscapeString(text.Cut(r.Test, lineWidth)+": "+r.Title()),
		"<!-- style -->", "<style>"+style+"</style>",
		"{{text}}", html.EscapeString(r.Text(false)),
		"{{data}}", string(data),
		"<!-- script -->", own,
	).Replace(skeleton))
}

// policy allows the scripts in markup, and no other script or request.
func policy(markup string) string {
	rules := "default-src 'none'; base-uri 'none'; form-action 'none'; style-src 'unsafe-inline'; script-src"
	for _, match := range regexp.MustCompile(`(?s)<script>(.*?)</script>`).FindAllStringSubmatch(markup, -1) {
		sum := sha256.Sum256([]byte(strings.ReplaceAll(match[1], "\r\n", "\n"))) // as a browser reads it
		rules += " 'sha256-" + base64.StdEncoding.EncodeToString(sum[:]) + "'"
	}
	return rules
}
