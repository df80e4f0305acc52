package page

import (
	_ "embed"
	"encoding/json"
	"html"
	"regexp"

	"github.com/heddle-go/heddle/internal/text"
)

// The most columns of a call in the picture, and of a state in its tooltip.
const (
	callWidth  = 80
	stateWidth = 300
)

//go:embed picture.js
var pictureScript string

// picture returns porcupine's page, fit to be shown in a frame. Porcupine sets
// the description of a call as text, but every other string as markup, so those
// are escaped. A page whose data cannot be found cannot be made safe, and is left out.
func picture(page string) string {
	line := regexp.MustCompile(`(?m)^ *const data = (\{.*\})\s+render\(data\)`).FindStringSubmatchIndex(page)
	if line == nil {
		return ""
	}
	member := regexp.MustCompile(`"(\w+)":("(?:[^"\\]|\\.)*")`)
	data := member.ReplaceAllStringFunc(page[line[2]:line[3]], func(pair string) string {
		parts, s := member.FindStringSubmatch(pair), ""
		_ = json.Unmarshal([]byte(parts[2]), &s) // what is no string becomes an empty one
		if parts[1] == "Description" {
			s = text.Cut(s, callWidth)
		} else {
			s = html.EscapeString(text.Cut(s, stateWidth))
		}
		quoted, _ := json.Marshal(s) // a string cannot fail
		return `"` + parts[1] + `":` + string(quoted)
	})
	// The call of render is left to picture.js.
	return page[:line[2]] + data + page[line[1]:] + "<script>" + pictureScript + "</script>"
}
