package report

import (
	"cmp"
	"os"
	"path/filepath"
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/internal/report/source"
	"github.com/heddle-go/heddle/internal/text"
)

// Annotation returns the workflow command that marks a bug at its line on GitHub
// Actions. Anywhere else, and for any other verdict, it returns nothing.
func (r *Report) Annotation() string {
	if r.Result.Finding == nil || os.Getenv("GITHUB_ACTIONS") != "true" {
		return ""
	}
	t, p := r.Timeline(), r.newPrinter(false, sizes[0])
	writeRemarks(p, t, r.Remarks(t))
	if len(r.Replay) > 0 {
		p.line(normal, "Replay: "+text.Command(r.Replay))
	}
	property := strings.NewReplacer("%", "%25", ":", "%3A", ",", "%2C").Replace
	command := "::error "
	if file, ok := inWorkspace(t.Fault.File); ok {
		command += "file=" + property(text.Line(file)) + ",line=" + strconv.Itoa(t.Fault.Line) + ","
	}
	command += "title=" + property("heddle: "+r.Title()+" in "+text.Cut(r.Test, 2*terminalWidth))
	return command + "::" + strings.NewReplacer("%", "%25", "\n", "%0A").Replace(p.String())
}

// inWorkspace returns the path by which the repository knows a file.
func inWorkspace(name string) (string, bool) {
	resolve := func(path string) string {
		resolved, _ := filepath.EvalSymlinks(path) // nothing, if it fails
		return cmp.Or(resolved, path)
	}
	workspace := os.Getenv("GITHUB_WORKSPACE")
	if name == "" || workspace == "" {
		return "", false
	}
	relative, err := filepath.Rel(resolve(workspace), resolve(source.Locate(name)))
	return filepath.ToSlash(relative), err == nil && filepath.IsLocal(relative)
}
