package manual

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

func goEnv(t *testing.T, name string) string {
	out, err := exec.Command("go", "env", name).Output()
	if err != nil {
		t.Fatal(err)
	}
	return strings.TrimSpace(string(out))
}

// TestNewUser follows the README from an empty home folder. Modules come from
// this machine's cache, and Heddle from a git repository of this tree.
func TestNewUser(t *testing.T) {
	clone, home := copyOfTree(t), t.TempDir()
	var commands, files []block
	for _, b := range readPage(t, "README.md").blocks {
		switch {
		case b.language == "go" && b.directive != "from":
			files = append(files, b)
		case strings.HasSuffix(b.target, "newuser_test.go"):
			commands = append(commands, b)
		}
	}
	if len(commands) != 5 || len(files) != 4 {
		t.Fatalf("the README has %d blocks of commands and %d files for this test", len(commands), len(files))
	}
	write := func(name string, b block) string { return "cat >" + name + " <<'EOF'\n" + b.text() + "EOF\n" }
	expect := func(b block, words string) string {
		return "(\n" + b.script() + ") >../log 2>&1; status=$?; cat ../log\n" +
			"[ $status = 0 ] && grep -q '" + words + "' ../log || exit 1\n"
	}
	lines := func(lines ...string) block { return block{lines: lines} }
	replay := lines(`eval "$(sed -n 's/^ *Replay: //p' ../log.1) -heddle.save=false" # fails`)
	script := []string{
		lines("git init -q", "git add -A", "git -c user.name=test -c user.email=test@example.com commit -qm Heddle").script(),
		commands[0].script(), write("bank.go", files[0]), write("bank_test.go", files[1]),
		lines(`mv "$HEDDLE" "$HEDDLE.gone"`).script(),
		expect(commands[1], "overdrawn: -20"), "cp ../log ../log.1\n",
		lines("test -d testdata/heddle/TestWithdraw", "mv testdata ../saved").script(),
		expect(replay, "(schedule 1,"),
		lines("mv ../saved testdata").script(), write("bank.go", files[2]),
		expect(commands[2], " 1 complete"),
		lines(`mv "$HEDDLE.gone" "$HEDDLE"`).script(),
		commands[3].script(), write("ledger_test.go", files[3]),
		expect(commands[4], "not linearizable"),
		lines(`sed '/^func (l \*Ledger)/,/^}/d' ledger_test.go >fixed`, "mv fixed ledger_test.go").script(),
		expect(lines("heddle test -run TestLedger"), " 0 bug.* 0 unchecked"),
	}
	bash(t, clone, strings.Join(script, ""),
		"HOME="+home, "XDG_CONFIG_HOME=", "XDG_CACHE_HOME=", "GOPATH=", "GOBIN=", "GOENV=", "GOMODCACHE=", "GOPRIVATE=",
		"GOCACHE="+goEnv(t, "GOCACHE"), "GOFLAGS=-modcacherw", "GOSUMDB=off",
		"GOPROXY=file://"+filepath.ToSlash(goEnv(t, "GOMODCACHE"))+"/cache/download",
		"PATH="+filepath.Join(home, "go", "bin")+string(filepath.ListSeparator)+os.Getenv("PATH"))
}
