package stdpatch

import (
	"go/build"
	"slices"
	"strings"
)

const module = "github.com/heddle-go/heddle/"

// memoryMode is who hears of the plain reads and writes of a build.
type memoryMode uint8

const (
	// watched: Heddle does. The program's packages get the compiler's flag -race, and
	// the runtime defines the functions that they then call. The flag also keeps the
	// compiler from making instructions of sync/atomic, which would skip its hooks.
	watched memoryMode = iota
	// detected: the race detector does, since the user asked for it.
	detected
	// unseen: nobody does, since the compiler would refuse the flag.
	unseen
)

func (c Compilation) memoryMode() memoryMode {
	switch {
	case slices.Contains(c.Flags, "-race"):
		return detected
	case WhyUnwatched(build.Default.GOOS, build.Default.GOARCH, c.Flags) != "":
		return unseen
	}
	return watched
}

// wants reports whether the added file with this name belongs in such a build.
func (mode memoryMode) wants(name string) bool {
	return (mode == detected || !strings.HasSuffix(name, "_race.go")) && (mode == watched || !strings.HasSuffix(name, "_watched.go"))
}

// watchable lists the systems on which the compiler takes -race, and which have frame pointers.
var watchable = strings.Fields("linux/amd64 linux/arm64 darwin/amd64 darwin/arm64 freebsd/amd64 netbsd/amd64 windows/amd64")

// WhyUnwatched says what keeps a build with these flags from showing its plain
// accesses, as "on windows/arm64" or "with -asan". It is empty if nothing does.
func WhyUnwatched(goos, goarch string, flags []string) string {
	for _, sanitizer := range []string{"-asan", "-msan"} {
		if slices.Contains(flags, sanitizer) {
			return "with " + sanitizer
		}
	}
	if system := goos + "/" + goarch; !slices.Contains(watchable, system) {
		return "on " + system
	}
	return ""
}

// containers lists the packages of the standard library that keep or walk their
// caller's data, and leave it to the caller to lock.
var containers = strings.Fields(`bufio bytes compress/gzip container/heap container/list container/ring encoding/binary encoding/csv
	crypto/md5 crypto/sha1 crypto/internal/fips140/sha256 crypto/internal/fips140/sha512 hash/adler32 hash/crc32 hash/crc64 hash/fnv hash/maphash
	internal/reflectlite maps math/big math/rand math/rand/v2 net/url reflect slices sort strings text/tabwriter`)

// checker lists the trees of Heddle's module that are the checker, and no subject of it.
var checker = strings.Fields(`checks history model internal/check internal/engine internal/harness
	internal/machine internal/report internal/search internal/text`)

// isChecker reports whether c is a package that runs between and around the steps
// of a test. It reads what the test's goroutines write, which is no race of theirs.
func (c Compilation) isChecker() bool {
	rest, ours := strings.CutPrefix(c.ImportPath, module)
	if !ours || strings.HasSuffix(rest, "_test") || strings.Contains(rest, "/testdata/") {
		return false
	}
	return slices.ContainsFunc(checker, func(tree string) bool { return strings.HasPrefix(rest+"/", tree+"/") })
}

// isProgram reports whether c is code under test: the user's, a dependency's, or a
// package of the standard library that is compiled with its own tests.
func (c Compilation) isProgram() bool {
	tested := slices.ContainsFunc(c.Files, func(file string) bool { return strings.HasSuffix(file, "_test.go") })
	return !c.isChecker() && (!c.standard() || tested)
}

// instrument returns c, changed so that its accesses reach whoever is to hear of them.
func instrument(c Compilation, dir string) (Compilation, error) {
	switch mode := c.memoryMode(); {
	case mode == detected && c.isChecker():
		c.Flags = without(c.Flags, "-race")
	case mode == watched && (c.isProgram() || c.standard() && slices.Contains(containers, c.ImportPath)):
		c.Flags = watchFlags(c.Flags)
		return rewrite(c, dir, prepareForWatching)
	case mode == unseen && c.isProgram():
		return rewrite(c, dir, renameAtomics)
	}
	return c, nil
}

func watchFlags(flags []string) []string {
	// Under -race the compiler refuses to use several cores.
	flags = slices.DeleteFunc(slices.Clone(flags), func(flag string) bool { return strings.HasPrefix(flag, "-c=") })
	// The flag turns on checks of unsafe pointers too. A later -d of the user's own still counts.
	return slices.Concat([]string{"-race", "-d=checkptr=0"}, flags)
}

func without(flags []string, unwanted string) []string {
	return slices.DeleteFunc(slices.Clone(flags), func(flag string) bool { return flag == unwanted })
}
