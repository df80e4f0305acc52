package manual

import (
	"encoding/json"
	"errors"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"go.yaml.in/yaml/v3"
)

func squeezed(lines []string) string {
	return strings.Join(strings.Fields(strings.Join(lines, " ")), " ")
}

func TestExcerptsMatchTheirFiles(t *testing.T) {
	for _, b := range slices.Concat(blocks(t, "go"), blocks(t, "text")) {
		if b.directive != "from" {
			continue
		}
		rest := squeezed([]string{read(t, b.target)})
		for part := range strings.SplitSeq(squeezed(b.lines), "// ...") {
			_, after, found := strings.Cut(rest, strings.TrimSpace(part))
			rest = after
			if !found {
				t.Errorf("%s: %s does not have %q", b.at, b.target, part)
				break
			}
		}
	}
}

// The whole files are vetted in a module that requires this one, as a user's does.
func TestWholeFilesCompile(t *testing.T) {
	dir := t.TempDir()
	write := func(name, text string) {
		name = filepath.Join(dir, name)
		if err := errors.Join(os.MkdirAll(filepath.Dir(name), 0o755), os.WriteFile(name, []byte(text), 0o644)); err != nil {
			t.Fatal(err)
		}
	}
	heddle, err := filepath.Abs(root)
	if err != nil {
		t.Fatal(err)
	}
	write("go.mod", strings.Replace(read(t, "go.mod"), "module "+module, "module example.com/manual", 1)+
		"\nrequire "+module+" v0.0.0\nreplace "+module+" => \""+filepath.ToSlash(heddle)+"\"\n")
	write("go.sum", read(t, "go.sum"))
	for _, b := range blocks(t, "go") {
		if b.directive != "" {
			continue
		}
		name := "sample.go"
		if strings.Contains(b.text(), `"testing"`) {
			name = "sample_test.go"
		}
		write(filepath.Join(strings.ReplaceAll(b.at, ":", "_"), name), b.text())
	}
	vet := exec.Command("go", "vet", "./...")
	vet.Dir, vet.Env = dir, append(os.Environ(), "GOWORK=off")
	if out, err := vet.CombinedOutput(); err != nil {
		t.Errorf("%v\n%s", err, out)
	}
}

func TestYAMLParses(t *testing.T) {
	for _, b := range blocks(t, "yaml") {
		var err error
		for d := yaml.NewDecoder(strings.NewReader(b.text())); err == nil; {
			err = d.Decode(new(map[string]yaml.Node))
		}
		if !errors.Is(err, io.EOF) {
			t.Errorf("%s: %v", b.at, err)
		}
	}
}

func TestJSONParses(t *testing.T) {
	for _, b := range blocks(t, "json") {
		if !json.Valid([]byte(b.text())) {
			t.Errorf("%s: the block is not JSON", b.at)
		}
	}
}
