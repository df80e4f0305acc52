package directive

import (
	"fmt"
	"strings"
	"testing"
)

const testA = "\nfunc TestA(t *testing.T) {}\n"

var samples = map[string]string{
	"// It is slow.\n//heddle:skip  too Slow " + testA:                   "TestA too Slow||map[]",
	"//heddle:known\tsee \x1b[2J\r\n//heddle:set RUNS = 5\r" + testA:     `TestA |see \x1b[2J|map[runs:5]`,
	"//heddle:set strategy=DFS\nfunc Example() {}":                       "Example ||map[strategy:DFS]",
	"// heddle: skipped, it says\nvar s = `\n//heddle:skip x\n`" + testA: "",
	"//heddle:skp x" + testA:                                             `a_test.go:2: unknown directive "//heddle:skp x": choose from ` + choices,
	"// heddle:skip x" + testA:                                           "a_test.go:2: unknown directive",
	"//Heddle:skip x" + testA:                                            "a_test.go:2: unknown directive",
	"//heddle:skip x\n" + testA:                                          "a_test.go:2: //heddle:skip is above no test",
	"//heddle:skip x\nfunc Testify() {}":                                 "above no test",
	"//heddle:skip x\nfunc TestMain(m *testing.M) {}":                    "above no test",
	"//heddle:skip x\nfunc (s *Suite) TestA() {}":                        "above no test",
	"func TestA(t *testing.T) {\n//heddle:known x\nt.Run(\"a\", nil)\n}": "a_test.go:3: //heddle:known is above no test",
	"//heddle:known" + testA:                                             "needs a reason",
	"//heddle:known x\n//heddle:skip y" + testA:                          "a_test.go:3: TestA is already",
	"//heddle:set runs" + testA:                                          "needs NAME=VALUE",
	"//heddle:set run=5" + testA:                                         `unknown setting "run": choose from seed, runs`,
	"//heddle:set leaks=some" + testA:                                    "choose from auto, all or off",
	"//heddle:set shard=0/2" + testA:                                     "for a whole run",
	"//heddle:set runs=1\n//heddle:set runs=2" + testA:                   "sets runs twice",
}

func TestParse(t *testing.T) {
	for source, want := range samples {
		sets, err := Parse("a_test.go", []byte("package a\n"+source))
		got := ""
		for _, s := range sets {
			got += fmt.Sprintf("%s %s|%s|%v", s.Test, s.Skip, s.Known, s.Settings)
		}
		if err != nil {
			got = err.Error()
		}
		if !strings.Contains(got, want) || want == "" && got != "" {
			t.Errorf("%q gives %q, want %q", source, got, want)
		}
	}
	if _, err := Parse("a.go", []byte("package a\n//heddle:skip x"+testA)); err == nil {
		t.Error("a function outside the test files was taken for a test")
	}
}

func FuzzParse(f *testing.F) {
	for source := range samples {
		f.Add("package a\n" + source)
	}
	f.Add("heddle")
	f.Fuzz(func(t *testing.T, source string) {
		sets, err := Parse("a_test.go", []byte(source))
		said := fmt.Sprint(err)
		for _, s := range sets {
			said += s.Skip + s.Known
		}
		if strings.ContainsAny(said, "\x1b\r") {
			t.Errorf("%q gives %q, which is not plain text", source, said)
		}
	})
}
