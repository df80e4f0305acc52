package mutant

import (
	"fmt"
	"os"
	"path/filepath"
	"strings"
)

// Sources returns the source files of the mutant's map, edited, by base name.
// It fails unless the old lines of each edit occur exactly once.
func (m Mutant) Sources(root string) (map[string]string, error) {
	dir := filepath.Join(root, "impl", m.Map)
	files, err := os.ReadDir(dir)
	if err != nil {
		return nil, fmt.Errorf("mutant %s: %w", m.Name, err)
	}
	sources := map[string]string{}
	for _, file := range files {
		name := file.Name()
		if !strings.HasSuffix(name, ".go") || strings.HasSuffix(name, "_test.go") {
			continue
		}
		if sources[name], err = readText(filepath.Join(dir, name)); err != nil {
			return nil, err
		}
	}
	for _, edit := range m.Edits {
		source, old := sources[edit.File], "\n"+edit.Old
		if n := strings.Count(source, old); n != 1 {
			return nil, fmt.Errorf("mutant %s: these lines occur %d times in impl/%s/%s, not once; bring the mutant up to date with the map:%s",
				m.Name, n, m.Map, edit.File, old)
		}
		sources[edit.File] = strings.Replace(source, old, "\n"+edit.New, 1)
	}
	return sources, nil
}
