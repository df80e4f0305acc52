package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/internal/dev/mutants/mutant"
)

const root = "../../.."

// Patches quote Heddle's source, where no compiler checks them.
func TestPatchesMatchTheSource(t *testing.T) {
	for _, p := range []patch{renameGenerations, skipShrinking, skipGuidance} {
		if err := (overlay{}).apply(root, p); err != nil {
			t.Error(err)
		}
	}
}

func TestAPatchMustMatchOnce(t *testing.T) {
	dir := t.TempDir()
	if err := os.WriteFile(filepath.Join(dir, "file"), []byte("once twice twice"), 0o600); err != nil {
		t.Fatal(err)
	}
	files := overlay{}
	for _, pattern := range []string{"never", "twice"} {
		if err := files.apply(dir, patch{"file", pattern, ""}); err == nil || !strings.Contains(err.Error(), pattern) {
			t.Errorf("a patch of %q gave the error %v", pattern, err)
		}
	}
	if err := files.apply(dir, patch{"file", "on(ce)", "ni$1"}); err != nil || files["file"] != "nice twice twice" {
		t.Errorf("the file became %q, with the error %v", files["file"], err)
	}
}

// The code that an overlay adds uses names of the packages that it is added to.
func TestOverlayCompiles(t *testing.T) {
	mutants, err := mutant.Load(root)
	if err != nil {
		t.Fatal(err)
	}
	files, err := withMutants(root, mutants[:1])
	if err != nil {
		t.Fatal(err)
	}
	dir, err := filepath.Abs(root)
	if err != nil {
		t.Fatal(err)
	}
	if err := (clone{root: dir}).runGo(files, "build", "./internal/catalog"); err != nil {
		t.Error(err)
	}
}
