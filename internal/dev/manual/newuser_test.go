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

// debugSession returns a script that runs the commands with the seed in ../log.1,
// types the lines of typed into Delve, and wants it to stop in Withdraw.
func debugSession(t *testing.T, commands, typed block) string {
	if os.Getenv("HEDDLE_TEST_DELVE") == "" {
		t.Log("set HEDDLE_TEST_DELVE to the path of dlv to run the block at " + commands.at)
		return ""
	}
	return `seed=$(sed -n 's/^ *Replay: .*-heddle.seed=\([^ ]*\).*/\1/p' ../log.1)` + "\n" +
		"cat >../typed <<'EOF'\n" + strings.ReplaceAll(typed.text(), "(dlv) ", "") + "clearall\ncontinue\nexit\nEOF\n" +
		`dlv() { TERM=dumb "$HEDDLE_TEST_DELVE" --allow-non-terminal-interactive "$@" <../typed 2>&1 | tee ../log; }` + "\n" +
		strings.ReplaceAll(commands.script(), "SEED", "$seed") +
		`grep -q '> .*bank.Withdraw()' ../log && grep -q '(schedule 1,' ../log && ! grep -q 'Command failed' ../log || exit 1` + "\n" +
		"rm -rf bank.test testdata\n"
}

// TestNewUser follows the README from an empty home folder, and steps through its
// failure as docs/reports.md says. Modules come from this machine's cache, and
// Heddle from a git repository of this tree.
func TestNewUser(t *testing.T) {
	clone, home := copyOfTree(t), t.TempDir()
	var commands, files []block
	for _, p := range pages(t) {
		for _, b := range p.blocks {
			switch {
			case p.name == "README.md" && b.language == "go":
				files = append(files, b)
			case b.directive == "new user":
				commands = append(commands, b)
			}
		}
	}
	if len(commands) != 8 || len(files) != 4 {
		t.Fatalf("the manual has %d blocks of commands and %d files for this test, which runs 8 and 4", len(commands), len(files))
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
		commands[0].script(), commands[1].script(), write("bank.go", files[0]), write("bank_test.go", files[1]),
		lines(`mv "$HEDDLE" "$HEDDLE.gone"`).script(),
		expect(commands[2], "overdrawn: -20"), "cp ../log ../log.1\n",
		lines("test -d testdata/heddle/TestWithdraw", "mv testdata ../saved").script(),
		expect(replay, "(schedule 1,"),
		debugSession(t, commands[6], commands[7]),
		lines("mv ../saved testdata", "cp bank_test.go ../plain", `sed '/^func TestWithdraw/s|^|//heddle:known it overdraws\n|' ../plain >bank_test.go`).script(),
		expect(lines("heddle test ./..."), "1 known bug"),
		lines("mv ../plain bank_test.go").script(), write("bank.go", files[2]),
		expect(commands[3], " 1 complete"),
		lines("test ! -e testdata/heddle", `mv "$HEDDLE.gone" "$HEDDLE"`).script(),
		commands[4].script(), write("ledger_test.go", files[3]),
		expect(commands[5], "not linearizable"),
		lines(`sed '/^func (l \*Ledger)/,/^}/d' ledger_test.go >fixed`, "mv fixed ledger_test.go").script(),
		expect(lines("heddle test -run TestLedger"), " 0 bug.* 0 unchecked"),
		expect(lines("go test -v ./..."), "SKIP: TestLedger"),
	}
	bash(t, clone, strings.Join(script, ""),
		"HOME="+home, "XDG_CONFIG_HOME=", "XDG_CACHE_HOME=", "GOPATH=", "GOBIN=", "GOENV=", "GOMODCACHE=", "GOPRIVATE=",
		"GOCACHE="+goEnv(t, "GOCACHE"), "GOFLAGS=-modcacherw", "GOSUMDB=off",
		"GOPROXY=file://"+filepath.ToSlash(goEnv(t, "GOMODCACHE"))+"/cache/download",
		"PATH="+filepath.Join(home, "go", "bin")+string(filepath.ListSeparator)+os.Getenv("PATH"))
}
