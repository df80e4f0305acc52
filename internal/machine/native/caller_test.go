package native

import "testing"

func TestClassify(t *testing.T) {
	for _, c := range []struct {
		function, pkg string
		want          caller
	}{
		{"example.com/p.F", "", fromUser},
		{"context.(*cancelCtx).Err", "context", fromUser},
		{"net/http.(*Server).Close", "net/http", fromUser},
		{"reflect.TypeOf", "reflect", fromReflect},
		{"time.when", "time", fromLibrary},
		{"time.Since", "time", transparent},
		{"example.com/p.F.OnceFunc.func1", "sync", transparent},
		{"testing.(*common).Log", "testing", fromTesting},
		{"math/rand/v2.Int", "math/rand/v2", fromRand},
		{"internal/runtime/maps.(*Iter).Init", "internal/runtime/maps", transparent},
		{"log.(*Logger).output", "log", fromLog},
		{"log/slog/internal/buffer.New", "log/slog/internal/buffer", fromLibrary},
	} {
		if got := classify(c.function, c.pkg); got != c.want {
			t.Errorf("%s in %s: kind %d, want %d", c.function, c.pkg, got, c.want)
		}
	}
}
