// Package manual tests the README and the pages under docs: every sample is
// compiled or run, and every link and path leads somewhere. "The manual" in
// docs/maintaining.md lists the comments that say how to treat a block.
package manual

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"
)

const (
	root   = "../../.."
	module = "github.com/heddle-go/heddle"
)

type page struct {
	name   string // from the root
	prose  []string
	blocks []block
}

type block struct {
	at, language      string
	directive, target string
	lines             []string
}

func (b block) text() string { return strings.Join(b.lines, "\n") + "\n" }

var directive = regexp.MustCompile(`^<!-- (from|in|suite|new user)(?: (\S+))? -->$`)

func read(t *testing.T, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(root, name))
	if err != nil {
		t.Fatal(err)
	}
	return strings.ReplaceAll(string(text), "\r\n", "\n")
}

func readPage(t *testing.T, name string) page {
	p := page{name: name}
	var open *block
	var indent, previous string
	for i, line := range strings.Split(read(t, name), "\n") {
		before, language, fence := strings.Cut(line, "```")
		fence = fence && strings.TrimSpace(before) == ""
		switch {
		case fence && open == nil:
			open, indent = &block{at: fmt.Sprintf("%s:%d", name, i+1), language: language}, before
			if m := directive.FindStringSubmatch(previous); m != nil {
				open.directive, open.target = m[1], m[2]
			} else if strings.HasPrefix(previous, "<!--") {
				t.Errorf("%s: no test knows the comment %s", open.at, previous)
			}
		case fence:
			p.blocks = append(p.blocks, *open)
			open, previous = nil, ""
		case open != nil:
			open.lines = append(open.lines, strings.TrimPrefix(line, indent))
		case line != "":
			p.prose = append(p.prose, line)
			previous = strings.TrimSpace(line)
		}
	}
	if open != nil {
		t.Errorf("%s: the block is not closed", open.at)
	}
	return p
}

func pages(t *testing.T) []page {
	docs, err := filepath.Glob(filepath.Join(root, "docs", "*.md"))
	if err != nil || len(docs) == 0 {
		t.Fatalf("no pages under docs: %v", err)
	}
	all := []page{readPage(t, "README.md")}
	for _, doc := range docs {
		all = append(all, readPage(t, "docs/"+filepath.Base(doc)))
	}
	return all
}

// blocks returns the manual's blocks in one language.
func blocks(t *testing.T, language string) (found []block) {
	for _, p := range pages(t) {
		for _, b := range p.blocks {
			if b.language == language {
				found = append(found, b)
			}
		}
	}
	return found
}

func TestEveryBlockIsOfAKindThatIsTested(t *testing.T) {
	for _, p := range pages(t) {
		for _, b := range p.blocks {
			if kinds := []string{"go", "sh", "yaml", "json", "text"}; !slices.Contains(kinds, b.language) {
				t.Errorf("%s: the block is marked %q, not one of %v", b.at, b.language, kinds)
			}
			if _, err := os.Stat(filepath.Join(root, b.target)); err != nil {
				t.Errorf("%s: %v", b.at, err)
			}
		}
	}
}
