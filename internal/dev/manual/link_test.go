package manual

import (
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

var (
	link        = regexp.MustCompile(`\]\(([^)\s:]+)\)`)
	codeSpan    = regexp.MustCompile("`[^`]*`")
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

func (p page) hasHeading(anchor string) bool {
	return slices.ContainsFunc(p.prose, func(line string) bool {
		title := strings.ToLower(punctuation.ReplaceAllString(strings.TrimLeft(line, "# "), ""))
		return line[0] == '#' && strings.ReplaceAll(title, " ", "-") == anchor
	})
}

func TestLinksLeadSomewhere(t *testing.T) {
	for _, p := range pages(t) {
		for _, m := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(strings.Join(p.prose, "\n"), ""), -1) {
			file, anchor, _ := strings.Cut(m[1], "#")
			target := p.name
			if file != "" {
				target = path.Join(path.Dir(p.name), file)
			}
			if _, err := os.Stat(filepath.Join(root, target)); err != nil {
				t.Errorf("%s: %v", p.name, err)
			} else if anchor != "" && !readPage(t, target).hasHeading(anchor) {
				t.Errorf("%s: %s has no heading %q", p.name, target, anchor)
			}
		}
	}
}

func TestTheReadmeListsEveryPage(t *testing.T) {
	readme := read(t, "README.md")
	for _, p := range pages(t)[1:] {
		if !strings.Contains(readme, "]("+p.name+")") {
			t.Errorf("README.md has no link to %s", p.name)
		}
	}
}
