package linear

import (
	"slices"
	"strconv"
	"strings"
)

// A shape is what several results have in common. That of one result is its text,
// parsed. Merging another into it gives up as little as will do: the order of a
// list, or else the parts that differ.
type shape struct {
	kind      byte // '[' a list, '{' a struct or map, ' ' words in a row, 'w' a word, '_' anything
	word      string
	parts     []*shape
	unordered bool // of the parts of a list, or the bytes of a string
}

// Anything stands, in the text of a result, for a part that is not to be compared.
const Anything = "_"

var anything = &shape{kind: '_'}

// maxNesting is the depth below which a text is one word.
const maxNesting = 100

// parseShape returns the shape of results that are written with commas between them.
func parseShape(text string) *shape {
	if text == Anything {
		return anything
	}
	p := shapeParser{text}
	whole := p.group('{', 0)
	if p.rest != "" { // a stray bracket
		return &shape{kind: 'w', word: text}
	}
	return whole
}

type shapeParser struct{ rest string }

// group parses items up to a closing bracket, which it leaves.
func (p *shapeParser) group(kind byte, depth int) *shape {
	group := &shape{kind: kind}
	for p.rest != "" && p.rest[0] != ']' && p.rest[0] != '}' {
		group.parts = append(group.parts, p.item(depth))
		p.rest = strings.TrimPrefix(p.rest, ",")
	}
	return group
}

// item parses words and groups up to a comma or a closing bracket.
func (p *shapeParser) item(depth int) *shape {
	row := &shape{kind: ' '}
	for p.rest != "" && !strings.ContainsRune(",]}", rune(p.rest[0])) {
		switch first := p.rest[0]; {
		case first == ' ':
			p.rest = p.rest[1:]
		case (first == '[' || first == '{') && depth < maxNesting:
			p.rest = p.rest[1:]
			row.parts = append(row.parts, p.group(first, depth+1))
			p.rest = p.rest[min(1, len(p.rest)):]
		default:
			row.parts = append(row.parts, p.word())
		}
	}
	if len(row.parts) == 1 {
		return row.parts[0]
	}
	return row
}

func (p *shapeParser) word() *shape {
	n := len(p.rest)
	if quoted, err := strconv.QuotedPrefix(p.rest); err == nil {
		n = len(quoted)
	} else if end := strings.IndexAny(p.rest[1:], ` ,:[]{}"`); end >= 0 {
		n = 1 + end
	}
	word := p.rest[:n]
	p.rest = p.rest[n:]
	if word == Anything {
		return anything
	}
	return &shape{kind: 'w', word: word}
}

// covers reports whether a result with the shape other fits s.
func (s *shape) covers(other *shape) bool {
	switch {
	case s == anything || other == anything:
		return true
	case s.kind != other.kind || len(s.parts) != len(other.parts):
		return false
	case s.kind == 'w':
		return s.word == other.word || s.unordered && anagrams(s.word, other.word)
	case s.unordered:
		return !slices.Contains(s.pair(other), -1)
	}
	return slices.EqualFunc(s.parts, other.parts, (*shape).covers)
}

// anagrams reports whether a and b are strings of the same bytes.
func anagrams(a, b string) bool {
	x, y := []byte(a), []byte(b)
	slices.Sort(x)
	slices.Sort(y)
	return a[0] == '"' && slices.Equal(x, y)
}

// pair matches as many parts of other as it can, each to a part of s of its own
// that covers it. It returns for each which that is, or -1.
func (s *shape) pair(other *shape) []int {
	owners := slices.Repeat([]int{-1}, len(other.parts))
	var unpaired []int
	for i, part := range s.parts {
		if part.covers(other.parts[i]) {
			owners[i] = i
		} else {
			unpaired = append(unpaired, i)
		}
	}
	// A part may take another's partner, if that one can find a new one.
	tried := make([]bool, len(owners))
	var place func(i int) bool
	place = func(i int) bool {
		for j, part := range other.parts {
			if owners[j] < 0 && s.parts[i].covers(part) {
				owners[j] = i
				return true
			}
		}
		for j, part := range other.parts {
			if tried[j] || owners[j] < 0 || !s.parts[i].covers(part) {
				continue
			}
			tried[j] = true
			if place(owners[j]) {
				owners[j] = i
				return true
			}
		}
		return false
	}
	for _, i := range unpaired {
		clear(tried)
		place(i)
	}
	return owners
}

// merge returns a shape that covers other and all that s does. It is s, if that will do.
func (s *shape) merge(other *shape) *shape {
	switch {
	case s.covers(other):
		return s
	case s.kind != other.kind || len(s.parts) != len(other.parts):
		return anything
	case s.kind == 'w' && anagrams(s.word, other.word):
		return &shape{kind: 'w', word: s.word, unordered: true}
	case s.kind == 'w':
		return anything
	}
	merged := &shape{kind: s.kind, parts: slices.Clone(s.parts), unordered: s.unordered}
	owners := slices.Repeat([]int{-1}, len(s.parts))
	if s.kind == '[' {
		owners = s.pair(other)
	}
	free := 0 // the parts that are left over are merged in their order
	for j, i := range owners {
		if i < 0 {
			for slices.Contains(owners, free) {
				free++
			}
			i = free
			free++
			merged.parts[i] = s.parts[i].merge(other.parts[j])
		}
		merged.unordered = merged.unordered || i != j
	}
	return merged
}

// has reports whether s or any part of it is as wanted.
func (s *shape) has(wanted func(*shape) bool) bool {
	return wanted(s) || slices.ContainsFunc(s.parts, func(part *shape) bool { return part.has(wanted) })
}

// isOpen reports whether some part of s may be anything.
func (s *shape) isOpen() bool { return s.has(func(s *shape) bool { return s == anything }) }

// saysNothing reports whether s leaves no value to compare. A nil beside an open
// result does not count: it is the error that comes with a token.
func (s *shape) saysNothing() bool {
	return s.isOpen() && !s.has(func(s *shape) bool { return s.kind == 'w' && s.word != "nil" && s.word != "&" })
}
