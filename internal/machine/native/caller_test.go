package native

import "testing"

func TestClassify(t *testing.T) {
	for _, c := range []struct {
		function, file, goroot string
		want                   caller
	}{
		{"example.com/p.F", "/src/p/p.go", "/go/src/", user},
		{"cases/lock.F", "cases/lock/lock.go", "", user},
		{"main.main", "main.go", "", user},
		{"io.TestPipe", "/go/src/io/pipe_test.go", "/go/src/", user},
		{"strings.TestBuilder", "/go/src/strings/builder_test.go", "/go/src/", user},
		{"context.(*cancelCtx).Err", "/go/src/context/context.go", "/go/src/", user},
		{"net/http.(*Server).Close", "net/http/server.go", "", user},
		{"reflect.TypeOf", "reflect/type.go", "", mirror},
		{"time.when", "/go/src/time/sleep.go", "/go/src/", library},
		{"time.Since", "/go/src/time/time.go", "/go/src/", between},
		{"example.com/p.F.OnceFunc.func1", "/go/src/sync/oncefunc.go", "/go/src/", between},
		{"testing.(*common).Log", "/go/src/testing/testing.go", "/go/src/", tester},
		{"math/rand/v2.Int", "/go/src/math/rand/v2/rand.go", "/go/src/", chance},
		{"internal/runtime/maps.(*Iter).Init", "internal/runtime/maps/table.go", "", between},
		{"log.(*Logger).output", "log/log.go", "", logger},
		{"log/slog/internal/buffer.New", "log/slog/internal/buffer/buffer.go", "", library},
	} {
		if got := classify(c.function, standardPackage(c.file, c.goroot)); got != c.want {
			t.Errorf("%s in %s: kind %d, want %d", c.function, c.file, got, c.want)
		}
	}
}
