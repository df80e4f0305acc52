package stack

import (
	"path"
	"reflect"
	"runtime"
	"slices"
	"strings"
)

// goroot is where the standard library's source was at build time, with a
// slash at its end; under -trimpath it is empty.
var goroot = func() string {
	pc := reflect.ValueOf(strings.Repeat).Pointer()
	file, _ := runtime.FuncForPC(pc).FileLine(pc)
	return file[:max(strings.LastIndex(file, "strings/"), 0)]
}()

// Standard reports whether f is in the standard library.
func (f Frame) Standard() bool {
	for _, pkg := range []string{"runtime.", "sync.", "sync/atomic.", "time.", "testing.", "iter."} {
		// With a slash after it, the name is that of a module such as sync.example.com.
		if rest, ok := strings.CutPrefix(f.Function, pkg); ok && !strings.Contains(rest, "/") {
			return true
		}
	}
	return strings.HasPrefix(f.Function, "internal/") || standardFolder(f.File) != ""
}

// StandardPackage returns the import path of a file of the standard library that
// is not a test, and otherwise nothing. It goes by the file, because an inlined
// closure takes its name from the function that it lands in.
func StandardPackage(file string) string {
	if strings.HasSuffix(file, "_test.go") {
		return ""
	}
	return standardFolder(file)
}

// standardFolder returns the folder of file within the standard library, or nothing.
func standardFolder(file string) string {
	rest, ok := strings.CutPrefix(file, goroot)
	if !ok || !strings.Contains(rest, "/") {
		return ""
	}
	folder := path.Dir(rest)
	if goroot == "" && !slices.Contains(standardTrees, treeOf(folder)) {
		return ""
	}
	return folder
}

// treeOf returns a folder up to its first element that is internal or vendor.
func treeOf(folder string) string {
	elements := strings.Split(folder, "/")
	if i := slices.IndexFunc(elements, func(e string) bool { return e == "internal" || e == "vendor" }); i >= 0 {
		return path.Join(elements[:i+1]...)
	}
	return folder
}

// standardTrees has treeOf each package of the standard library. Under -trimpath
// nothing else tells database/sql from a package of a module named database.
var standardTrees = strings.Fields(`
	archive/tar archive/zip arena bufio builtin bytes cmp compress/bzip2 compress/flate compress/gzip compress/lzw
	compress/zlib container/heap container/list container/ring context crypto crypto/aes crypto/boring crypto/cipher
	crypto/des crypto/dsa crypto/ecdh crypto/ecdsa crypto/ed25519 crypto/elliptic crypto/fips140 crypto/hkdf crypto/hmac
	crypto/hpke crypto/internal crypto/md5 crypto/mldsa crypto/mlkem crypto/mlkem/mlkemtest crypto/pbkdf2 crypto/rand
	crypto/rc4 crypto/rsa crypto/sha1 crypto/sha256 crypto/sha3 crypto/sha512 crypto/subtle crypto/tls crypto/tls/fipsonly
	crypto/tls/internal crypto/x509 crypto/x509/internal crypto/x509/pkix database/sql database/sql/driver
	database/sql/internal debug/buildinfo debug/dwarf debug/elf debug/gosym debug/macho debug/pe debug/plan9obj embed
	encoding encoding/ascii85 encoding/asn1 encoding/base32 encoding/base64 encoding/binary encoding/csv encoding/gob
	encoding/hex encoding/json encoding/json/internal encoding/json/jsontext encoding/json/v2 encoding/pem encoding/xml
	errors expvar flag fmt go/ast go/build go/build/constraint go/constant go/doc go/doc/comment go/format go/importer
	go/internal go/parser go/printer go/scanner go/token go/types go/version hash hash/adler32 hash/crc32 hash/crc64
	hash/fnv hash/maphash html html/template image image/color image/color/palette image/draw image/gif image/internal
	image/jpeg image/png index/suffixarray internal io io/fs io/ioutil iter log log/internal log/slog log/slog/internal
	log/syslog maps math math/big math/big/internal math/bits math/cmplx math/rand math/rand/v2 mime mime/multipart
	mime/quotedprintable net net/http net/http/cgi net/http/cookiejar net/http/fcgi net/http/httptest net/http/httptrace
	net/http/httputil net/http/internal net/http/pprof net/internal net/mail net/netip net/rpc net/rpc/jsonrpc net/smtp
	net/textproto net/url os os/exec os/exec/internal os/signal os/user path path/filepath plugin reflect reflect/internal
	regexp regexp/syntax runtime runtime/asan runtime/cgo runtime/coverage runtime/debug runtime/metrics runtime/msan
	runtime/pprof runtime/race runtime/race/internal runtime/secret runtime/trace simd simd/archsimd simd/archsimd/internal
	simd/internal slices sort strconv strings structs sync sync/atomic syscall syscall/js testing testing/cryptotest
	testing/fstest testing/internal testing/iotest testing/quick testing/slogtest testing/synctest text/scanner
	text/tabwriter text/template text/template/parse time time/tzdata unicode unicode/utf16 unicode/utf8 unique unsafe uuid
	vendor weak`)
