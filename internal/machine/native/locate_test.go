package native

import (
	"testing"

	"github.com/heddle-go/heddle/internal/engine/stack"
)

func TestCodeOf(t *testing.T) {
	own := codeOf(stack.Frame{Function: "example.com/app.F", File: "/src/app/pool.go", Line: 7})
	if own == 0 || own.Minor() {
		t.Fatalf("the user's line has the code %#x", own)
	}
	for file, minor := range map[string]bool{
		"example.com/app/pool.go":                      false,
		"/home/me@vm/app/pool.go":                      false,
		"/go/pkg/mod/example.com/dep@v1.2.3/x/pool.go": true,
		"example.com/dep@v0.0.0-2024-abc/pool.go":      true,
		"/src/app/vendor/example.com/dep/pool.go":      true,
	} {
		if got := codeOf(stack.Frame{Function: "example.com/app.F", File: file, Line: 7}); got.Minor() != minor || got&^1 != own {
			t.Errorf("%s has the code %#x, and the user's is %#x", file, got, own)
		}
	}
	if inDependency("/go/pkg/mod/example.com/dep@v1.2.3/pool_test.go") {
		t.Error("a test file is a dependency's")
	}
	if got := codeOf(stack.Frame{Function: "testing.tRunner", File: "testing/testing.go", Line: 7}); got != 0 {
		t.Errorf("the standard library has the code %#x", got)
	}
}
