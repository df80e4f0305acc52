package conformance

import (
	"fmt"
	"maps"
	"math"
	"os/exec"
	"strings"
	"testing"

	"github.com/heddle-go/heddle/impl"
	"github.com/heddle-go/heddle/impl/jdk6"
	"github.com/heddle-go/heddle/impl/jdk7"
	"github.com/heddle-go/heddle/impl/jdk8"
)

func TestInvalidOptionsAreRefusedByName(t *testing.T) {
	for i, invalid := range []struct {
		name   string
		option impl.Option
	}{
		{"capacity", impl.WithCapacity(-1)},
		{"load factor", impl.WithLoadFactor(0)},
		{"load factor", impl.WithLoadFactor(-0.5)},
		{"load factor", impl.WithLoadFactor(math.NaN())},
		{"concurrency level", impl.WithConcurrencyLevel(0)},
		{"concurrency level", impl.WithConcurrencyLevel(-4)},
		{"hash function", impl.WithHash(func(string) uint64 { return 0 })},
		{"sizes", impl.WithSizes(impl.Sizes{Table: -1})},
	} {
		for _, name := range generations {
			got := fmt.Sprint(panicOf(func() { generation[int, int]{name: name}.new(invalid.option) }))
			if !strings.Contains(got, invalid.name) {
				t.Errorf("%s, case %d: New panicked with %q, which does not name the %s", name, i, got, invalid.name)
			}
		}
	}
}

func TestWriteToTheZeroMapSaysWhatToDo(t *testing.T) {
	for _, m := range []fullMap[string, int]{new(jdk6.Map[string, int]), new(jdk7.Map[string, int]), new(jdk8.Map[string, int])} {
		for _, write := range []func(){
			func() { m.Store("a", 1) },
			func() { m.StoreAll(maps.All(map[string]int{"a": 1})) },
		} {
			if got := fmt.Sprint(panicOf(write)); !strings.Contains(got, "make one with New") {
				t.Errorf("%T panicked with %q", m, got)
			}
		}
	}
}

func TestExtremeOptionsWork(t *testing.T) {
	for what, option := range map[string]impl.Option{
		"no capacity":       impl.WithCapacity(0),
		"odd capacity":      impl.WithCapacity(1001),
		"sparse":            impl.WithLoadFactor(0.01),
		"dense":             impl.WithLoadFactor(1e30),
		"never growing":     impl.WithLoadFactor(math.Inf(1)),
		"one writer":        impl.WithConcurrencyLevel(1),
		"odd writers":       impl.WithConcurrencyLevel(3),
		"countless writers": impl.WithConcurrencyLevel(math.MaxInt),
		"one CPU":           impl.WithSizes(impl.Sizes{CPUs: 1}),
		"no scheduler":      impl.WithScheduler(nil),
	} {
		for _, name := range generations {
			t.Run(name+"/"+what, func(t *testing.T) {
				m := generation[int, int]{name, []impl.Option{option}}.collect(squares(100))
				mustHold(t, m, maps.Collect(squares(100)))
			})
		}
	}
}

func TestAMapLinksNoChecker(t *testing.T) {
	const module = "github.com/heddle-go/heddle/"
	allowed := map[string]bool{"impl": true, "sched": true, "internal/engine/op": true, "internal/mapconfig": true}
	for _, name := range generations {
		out, err := exec.Command("go", "list", "-deps", module+"impl/"+name).Output()
		if err != nil || !strings.Contains(string(out), module+"sched\n") {
			t.Fatalf("go list: %v\n%s", err, out)
		}
		for path := range strings.FieldsSeq(string(out)) {
			own, isOwn := strings.CutPrefix(path, module)
			if isOwn && (allowed[own] || strings.HasPrefix(own, "impl/")) {
				continue
			}
			if host, _, _ := strings.Cut(path, "/"); strings.Contains(host, ".") || host == "testing" || host == "flag" {
				t.Errorf("%s links %s", name, path)
			}
		}
	}
}
