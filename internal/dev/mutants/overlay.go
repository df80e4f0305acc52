package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/heddle-go/heddle/internal/dev/mutants/mutant"
)

const module = "github.com/heddle-go/heddle"

// An overlay is the files that a build sees in place of those on disk, by their
// paths from the module's root.
type overlay map[string]string

// constructor is added to each copy of a map. It instantiates the map there, so
// that the build cache keeps each mutant apart from the others.
const constructor = `package %s

import "` + module + `/impl"

func NewMutant(opts ...impl.Option) any { return New[int, int](opts...) }
`

// registry is added to package catalog. A mutant differs from its map in name
// and constructor alone: it has the same scenarios, variants and promises.
const registry = `package catalog

import (
	"slices"

	"` + module + `/impl"
%s)

func Generations() []Generation {
	all := shippedGenerations()
	add := func(name, of string, build func(...impl.Option) any) {
		g := all[slices.IndexFunc(all, func(g Generation) bool { return g.Name == of })]
		g.Name, g.About, g.New = name, "a mutant of "+of, build
		all = append(all, g)
	}
%s	return all
}
`

// withMutants returns the overlay that makes each mutant a package of its own,
// and a built-in subject.
func withMutants(root string, mutants []mutant.Mutant) (overlay, error) {
	files := overlay{}
	if len(mutants) == 0 {
		return files, nil
	}
	var imports, additions strings.Builder
	for i, m := range mutants {
		sources, err := m.Sources(root)
		if err != nil {
			return nil, err
		}
		dir := "impl/" + m.Name // beside its map, where it may import the same
		for name, source := range sources {
			files[dir+"/"+name] = source
		}
		files[dir+"/mutant.go"] = fmt.Sprintf(constructor, m.Map)
		fmt.Fprintf(&imports, "\tmutant%d %q\n", i, module+"/"+dir)
		fmt.Fprintf(&additions, "\tadd(%q, %q, mutant%d.NewMutant)\n", m.Name, m.Map, i)
	}

	const list, declaration = "internal/catalog/maps.go", "func Generations("
	source, err := os.ReadFile(filepath.Join(root, list))
	if err != nil {
		return nil, err
	}
	before, after, found := strings.Cut(string(source), declaration)
	if !found {
		return nil, fmt.Errorf("%s no longer has %q, to which the mutants are added", list, declaration)
	}
	files[list] = before + "func shippedGenerations(" + after
	files["internal/catalog/mutants.go"] = fmt.Sprintf(registry, &imports, &additions)
	return files, nil
}

// skipShrinking takes away the budget for shrinking, which comes after all that
// the tables measure, and would take most of their time.
func (files overlay) skipShrinking(root string) error {
	const name = "internal/search/shrink.go"
	source, err := os.ReadFile(filepath.Join(root, name))
	files[name] = regexp.MustCompile(`(shrinkSteps +=) [\d_]+`).ReplaceAllString(string(source), "$1 0")
	return err
}
