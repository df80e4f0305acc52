package mutant

import (
	"encoding/json"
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
		sources[name], err = readText(filepath.Join(dir, name))
		if err != nil {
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

// WithOverlay calls build with the flag that makes the go command see files, which
// are sources by their paths from root, in place of those on disk.
func WithOverlay(root string, files map[string]string, build func(flag string) error) error {
	scratch, err := os.MkdirTemp("", "overlay")
	if err != nil {
		return err
	}
	defer func() { _ = os.RemoveAll(scratch) }()

	replace := map[string]string{}
	for path, source := range files {
		stored := filepath.Join(scratch, strings.ReplaceAll(path, "/", "_"))
		if err := os.WriteFile(stored, []byte(source), 0o600); err != nil {
			return err
		}
		replace[filepath.Join(root, path)] = stored
	}
	table, err := json.Marshal(struct{ Replace map[string]string }{replace})
	if err != nil {
		return err
	}
	index := filepath.Join(scratch, "overlay.json")
	if err := os.WriteFile(index, table, 0o600); err != nil {
		return err
	}
	return build("-overlay=" + index)
}
