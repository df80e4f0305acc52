package launch

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/harness"
	"github.com/heddle-go/heddle/internal/harness/saved"
	"github.com/heddle-go/heddle/internal/text"
)

// notForPrune lists the flags under which a test that is there would seem to be gone, or none would run.
var notForPrune = strings.Fields("run skip short failfast list bench fuzz c n args")

// Prune runs heddle prune with args, and returns its exit status.
func Prune(args []string, stdout, stderr io.Writer) int {
	p := pruning{stdout: stdout, stderr: stderr}
	if err := p.run(args); err != nil {
		p.trouble(err)
	}
	return p.status
}

type pruning struct {
	line           commandLine
	remove         bool
	stdout, stderr io.Writer
	status         int
	files, stale   int
}

// A listed package is what go list says of one.
type listed struct {
	ImportPath, Dir string
	Module          struct{ Main bool }
	Error           *struct{ Err string }
}

func (p *pruning) trouble(err error) {
	say(p.stderr, text.Line(err.Error()))
	p.status = max(p.status, notChecked)
}

func (p *pruning) run(args []string) error {
	if err := p.parse(args); err != nil {
		return err
	}
	packages, err := p.list()
	if err != nil {
		return err
	}
	for _, pkg := range packages {
		if p.status == harness.InterruptedStatus {
			return errors.New("interrupted")
		}
		if err := p.prunePackage(pkg); err != nil {
			p.trouble(fmt.Errorf("%s: nothing was pruned: %w", pkg.ImportPath, err))
		}
	}
	of := fmt.Sprintf("%d of %s", p.stale, text.Count(p.files, "saved failure"))
	switch {
	case p.remove:
		say(p.stdout, "removed "+of)
	case p.stale > 0:
		say(p.stdout, of+" can go: add -delete to remove them")
	default:
		say(p.stdout, of+" can go")
	}
	return nil
}

func (p *pruning) parse(args []string) (err error) {
	others := slices.DeleteFunc(slices.Clone(args), func(arg string) bool { return arg == "-delete" || arg == "--delete" })
	p.remove = len(others) < len(args)
	if p.line, err = parseArguments(others); err != nil {
		return err
	}
	for name := range p.line.flags {
		if testsOwn(name) || slices.Contains(notForPrune, name) {
			return fmt.Errorf("prune takes no flag -%.80s: choose from -delete, the build flags of go test, and -heddle.NAME=VALUE", name)
		}
	}
	if len(p.line.packages) == 0 {
		p.line.packages = []string{"./..."}
	}
	return nil
}

// list returns the packages that were named.
func (p *pruning) list() (packages []listed, err error) {
	chain, err := findToolchain(p.line.chdir)
	if err != nil {
		return nil, err
	}
	p.line.inherit(chain.Flags)
	args := slices.Concat([]string{"list"}, p.line.chdir, []string{"-e", "-find", "-json=ImportPath,Dir,Module,Error", p.line.tagsFlag()}, p.line.packages)
	cmd := exec.Command("go", args...)
	cmd.Stderr = p.stderr
	out, err := cmd.Output()
	if err != nil {
		return nil, fmt.Errorf("go list: %w", err)
	}
	for d := json.NewDecoder(bytes.NewReader(out)); d.More(); {
		var pkg listed
		if err := d.Decode(&pkg); err != nil {
			return nil, fmt.Errorf("go list: %w", err)
		}
		packages = append(packages, pkg)
	}
	return packages, nil
}

func (p *pruning) prunePackage(pkg listed) error {
	if pkg.Error != nil {
		return errors.New(pkg.Error.Err)
	}
	if !pkg.Module.Main {
		return nil
	}
	names, err := saved.All(pkg.Dir)
	p.files += len(names)
	if err != nil || len(names) == 0 {
		return err
	}
	known, err := p.gather(pkg)
	if err != nil {
		return err
	}
	for _, name := range names {
		shown := fromHere(filepath.Join(pkg.Dir, name))
		f, err := saved.Read(pkg.Dir, name)
		if err != nil {
			p.trouble(fmt.Errorf("%s was left alone: %w", shown, err))
			continue
		}
		why := known.whyStale(name, f)
		if why == "" {
			continue
		}
		_, _ = fmt.Fprintln(p.stdout, text.Inert(text.Line(shown+": "+why))) // there is nowhere else to say so
		if p.remove {
			err = saved.Remove(pkg.Dir, name)
		}
		if err != nil {
			p.trouble(err)
		} else {
			p.stale++
		}
	}
	return nil
}

// gather runs all the tests of a package, since a failure may need others beside or before its own.
func (p *pruning) gather(pkg listed) (*evidence, error) {
	var events, complaints bytes.Buffer
	r := run{output: watcher{to: &events}, stdout: &events, stderr: &complaints}
	// The last three overrule GOFLAGS.
	args := slices.Concat(p.line.unnamed, []string{"-json", "-heddle.save=false", "-heddle.replay=", "-heddle.json=", "-heddle.shard=0/1", "-run=", "-skip=", "-short=false", pkg.ImportPath})
	say(p.stderr, "running the tests of "+text.Line(pkg.ImportPath))
	status, err := r.test(args)
	switch {
	case err != nil:
		return nil, err
	case status == harness.InterruptedStatus:
		p.status = status
		return nil, errors.New("interrupted")
	case r.output.buildFailed:
		return nil, errors.New("it does not build: heddle test says why")
	}
	e := newEvidence(r.records, events.Bytes())
	if !e.ended || r.refused {
		return nil, errors.New("its tests did not run: heddle test says why")
	}
	e.declared, err = declaredTests(pkg.Dir)
	return e, err
}

// fromHere returns a path from the current folder, if it lies below that.
func fromHere(path string) string {
	here, _ := os.Getwd() // without it, Rel fails
	if short, err := filepath.Rel(here, path); err == nil && filepath.IsLocal(short) {
		return short
	}
	return path
}
