package main

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/heddle-go/heddle/internal/catalog"
	"github.com/heddle-go/heddle/internal/dev/mutants/mutant"
)

const module = "github.com/heddle-go/heddle"

// An overlay is the files that a build sees in place of those on disk, by their
// paths from the module's root.
type overlay map[string]string

// A patch replaces the one match of a regular expression in a file of Heddle.
type patch struct{ file, pattern, replacement string }

var (
	renameGenerations = patch{"internal/catalog/maps.go", `func Generations\(`, "func shippedGenerations("}
	// Shrinking comes after all that the tables measure, and would take most of their time.
	skipShrinking = patch{"internal/search/shrink.go", `(shrinkSteps +=) [\d_]+`, "$1 0"}
	skipGuidance  = patch{"internal/check/fuzz/target.go", `t\.guide = new\(guide\)`, ""}
)

func (files overlay) apply(root string, p patch) error {
	source, err := os.ReadFile(filepath.Join(root, p.file))
	if err != nil {
		return err
	}
	pattern := regexp.MustCompile(p.pattern)
	if n := len(pattern.FindAll(source, -1)); n != 1 {
		return fmt.Errorf("%s matches %#q %d times, not once; update internal/dev/mutants/overlay.go", p.file, p.pattern, n)
	}
	files[p.file] = pattern.ReplaceAllString(string(source), p.replacement)
	return nil
}

// constructor is added to each copy of a map. It instantiates the map there, so
// that the build cache keeps each mutant apart from the others.
const constructor = `package %s

import "` + module + `/impl"

func newMutant[K comparable, V any](opts ...impl.Option) any { return Collect(func(func(K, V) bool) {}, opts...) }

var NewMutant = []func(...impl.Option) any{newMutant[%s]}
`

// registry is added to package catalog. A mutant differs from its map in name
// and constructor alone: it has the same scenarios, variants and promises.
const registry = `package catalog

import (
	"slices"

%s)

func Generations() []Generation {
	all := shippedGenerations()
	add := func(name, of string, build []Constructor) {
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
	types := map[string][]string{}
	for _, g := range catalog.Generations() {
		types[g.Name] = g.TypeArguments()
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
		files[dir+"/mutant.go"] = fmt.Sprintf(constructor, m.Map, strings.Join(types[m.Map], "], newMutant["))
		fmt.Fprintf(&imports, "\tmutant%d %q\n", i, module+"/"+dir)
		fmt.Fprintf(&additions, "\tadd(%q, %q, mutant%d.NewMutant)\n", m.Name, m.Map, i)
	}

	files["internal/catalog/mutants.go"] = fmt.Sprintf(registry, &imports, &additions)
	return files, files.apply(root, renameGenerations)
}
