package toolexec

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/toolchain/stdpatch"
)

// Driver is the package that takes over a test binary.
const Driver = module + "/internal/harness/gotest"

// mainSource is the main package of every test binary. The body of its main
// function is the generated one, so stacks are as under go test.
const mainSource = `package main

import (
	_ "unsafe"

	"` + Driver + `"
	_ "` + testMain + `"
)

func init() { gotest.Install() }

//go:linkname main
func main()
`

// link runs the linker for the go command. Heddle's packages are compiled only
// now, against the very packages that are being linked: when the package under
// test is one that they import, no other build of them would fit.
func link(linker tool, args []string) error {
	configFile := flagValue(args, "-importcfg")
	if configFile == "" {
		return linker.run(args...)
	}
	last := len(args) - 1
	n, err := readArchive(args[last], findNote)
	if err != nil {
		return err
	}
	if n.Flags == nil { // not a test
		return linker.run(slices.Concat(stdpatch.LinkFlags(), args)...)
	}
	config, err := os.ReadFile(configFile)
	if err != nil {
		return err
	}
	b := builder{
		compiler: linker.sibling("compile"),
		flags:    n.Flags,
		scratch:  filepath.Join(filepath.Dir(configFile), "heddle"),
		cache:    os.Getenv(CacheVariable),
		archives: parseImportConfig(string(config)),
		ids:      map[string]string{},
	}
	if b.cache == "" {
		return errors.New("toolexec is for heddle test to set up: use heddle test")
	}
	b.archives[testMain] = args[last]
	if err := b.require(Driver); err != nil {
		return err
	}
	mainArchive, err := b.compileMain()
	if err != nil {
		return err
	}
	configFile = filepath.Join(b.scratch, "importcfg.link")
	if err := os.WriteFile(configFile, append(config, b.importConfig()...), 0o666); err != nil {
		return err
	}
	flags := slices.Concat(stdpatch.LinkFlags(), stdpatch.NotUnderTestFlags(b.notUnderTest()))
	return linker.run(slices.Concat(flags, withFlagValue(args[:last], "-importcfg", configFile), []string{mainArchive})...)
}

// notUnderTest lists the packages of the link that are standard ones, or the driver's.
func (b *builder) notUnderTest() []string {
	list := []string{"main", testMain}
	for _, importPath := range slices.Sorted(maps.Keys(b.archives)) {
		info, err := os.Stat(filepath.Join(b.compiler.standardSource(), importPath))
		if b.ids[importPath] != "" || err == nil && info.IsDir() {
			list = append(list, importPath)
		}
	}
	return list
}

// parseImportConfig returns the archive of each package in an importcfg file.
func parseImportConfig(text string) map[string]string {
	archives := map[string]string{}
	for line := range strings.Lines(text) {
		if entry, ok := strings.CutPrefix(strings.TrimSpace(line), "packagefile "); ok {
			importPath, archive, _ := strings.Cut(entry, "=")
			archives[importPath] = archive
		}
	}
	return archives
}

// importConfig returns an importcfg file with every package known so far.
func (b *builder) importConfig() []byte {
	var text []byte
	for importPath, archive := range b.archives {
		text = fmt.Appendf(text, "\npackagefile %s=%s", importPath, archive)
	}
	return append(text, '\n')
}

// compileMain compiles mainSource, and returns its archive.
func (b *builder) compileMain() (string, error) {
	archive := filepath.Join(b.scratch, "main.a")
	return archive, b.compile(source{
		importPath: "main",
		goFiles:    []string{"main.go"},
		embedded:   map[string][]string{},
		read:       func(string) ([]byte, error) { return []byte(mainSource), nil },
	}, archive)
}
