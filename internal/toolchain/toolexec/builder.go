package toolexec

import (
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"time"

	"github.com/heddle-go/heddle/internal/toolchain/stdpatch"
)

// keepUnused is how long the cache keeps an archive that no link has asked for.
const keepUnused = 5 * 24 * time.Hour

// A builder compiles the packages that one link lacks.
type builder struct {
	compiler tool
	flags    []string          // the target flags
	scratch  string            // a folder that the go command removes
	cache    string            // a folder of archives, named by their ids
	archives map[string]string // by import path
	ids      map[string]string // the exportID of each package that require has seen
}

// require makes sure that the link has a package and all that it imports.
// A package of Heddle that the test links anyway is used as it is, so that there
// is one engine.
func (b *builder) require(importPath string) error {
	if b.ids[importPath] != "" {
		return nil
	}
	archive, linked := b.archives[importPath]
	if _, embedded := EmbeddedDir(importPath); linked && !embedded {
		var err error
		b.ids[importPath], err = readArchive(archive, exportID)
		return err
	}
	s, err := findSource(importPath, b.compiler, slices.Contains(b.flags, "-race"))
	if err != nil {
		return err
	}
	if linked {
		if err := sameVersion(s, archive); err != nil {
			return err
		}
	}
	for _, imported := range s.imports {
		if err := b.require(imported); err != nil {
			return err
		}
	}
	if !linked {
		archive, err = b.add(s)
		if err != nil {
			return err
		}
	}
	b.ids[importPath], err = readArchive(archive, exportID)
	return err
}

// sameVersion returns an error unless archive was compiled from s.
func sameVersion(s source, archive string) error {
	n, err := readArchive(archive, findNote)
	if err != nil {
		return err
	}
	sum, err := sumFiles(s.goFiles, s.read)
	if err != nil || n.Source == "" || n.Source == sum {
		return err
	}
	return fmt.Errorf("this module's version of %s is not the one that the heddle command was built from (%s differs).\n"+
		"Install the command from the version that the module uses: go install %[1]s/cmd/heddle", module, s.importPath)
}

// add gives the link the archive of s, from the cache if it is there.
func (b *builder) add(s source) (archive string, err error) {
	sum, err := sumFiles(s.files(), s.read)
	if err != nil {
		return "", err
	}
	// The runtime's id stands for the compiler, the target and the patches.
	toolchain, err := readArchive(b.archives["runtime"], buildID)
	if err != nil {
		return "", err
	}
	h := sha256.New()
	_, _ = fmt.Fprintln(h, s.importPath, sum, b.flags, toolchain)
	for _, imported := range s.imports {
		_, _ = fmt.Fprintln(h, b.ids[imported])
	}
	archive = filepath.Join(b.cache, hex.EncodeToString(h.Sum(nil)[:16])+".a")
	b.archives[s.importPath] = archive
	now := time.Now()
	err = os.Chtimes(archive, now, now) // keeps it from trimCache, and fails if it is missing
	if err != nil {
		err = b.compileToCache(s, archive)
	}
	return archive, err
}

// compileToCache lets archive appear whole or not at all: other links may be
// reading the cache, and this one may be interrupted.
func (b *builder) compileToCache(s source, archive string) error {
	if err := os.MkdirAll(b.cache, 0o777); err != nil {
		return err
	}
	noteColdBuild()
	b.trimCache()
	partial := fmt.Sprintf("%s.%d", archive, os.Getpid())
	defer func() { _ = os.Remove(partial) }()
	if err := b.compile(s, partial); err != nil {
		return err
	}
	err := os.Rename(partial, archive)
	if _, missing := os.Stat(archive); missing == nil {
		return nil // Windows refuses to replace what another link has open
	}
	return err
}

// trimCache removes old archives, as far as it can.
func (b *builder) trimCache() {
	entries, _ := os.ReadDir(b.cache)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil && time.Since(info.ModTime()) > keepUnused {
			_ = os.Remove(filepath.Join(b.cache, entry.Name()))
		}
	}
}

// compile compiles s into archive.
func (b *builder) compile(s source, archive string) error {
	root := filepath.Join(b.scratch, "src")
	dir := filepath.Join(root, filepath.FromSlash(s.importPath))
	embed := struct {
		Patterns map[string][]string
		Files    map[string]string
	}{s.embedded, map[string]string{}}
	contents := map[string][]byte{"importcfg": b.importConfig()}
	for _, name := range s.files() {
		text, err := s.read(name)
		if err != nil {
			return err
		}
		contents[name] = text
		embed.Files[name] = filepath.Join(dir, filepath.FromSlash(name))
	}
	contents["embedcfg"], _ = json.Marshal(embed) // maps of strings always encode
	for name, text := range contents {
		file := filepath.Join(dir, filepath.FromSlash(name))
		if err := os.MkdirAll(filepath.Dir(file), 0o777); err != nil {
			return err
		}
		if err := os.WriteFile(file, text, 0o666); err != nil {
			return err
		}
	}

	c := stdpatch.Compilation{ImportPath: s.importPath, GoVersion: flagValue(b.flags, "-goversion")}
	c.Flags = append(slices.Clone(b.flags), "-o", archive, "-p", s.importPath, "-pack", "-trimpath", root,
		"-importcfg", filepath.Join(dir, "importcfg"), "-embedcfg", filepath.Join(dir, "embedcfg"))
	from := dir
	if s.standardDir != "" { // compile it in GOROOT, since file names are part of its exportID
		from = s.standardDir
		c.Flags = append(c.Flags, "-std")
	}
	for _, name := range s.goFiles {
		c.Files = append(c.Files, filepath.Join(from, name))
	}
	return compilePatched(b.compiler, c, filepath.Join(dir, "_patched"))
}
