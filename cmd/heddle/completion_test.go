package main

import (
	"os/exec"
	"strings"
	"testing"
)

func TestCompletions(t *testing.T) {
	for line, want := range map[string]string{
		"heddle pr":                   "prune",
		"heddle completion ":          "bash fish zsh",
		"heddle test ./a -heddle.str": "-heddle.strategy= -heddle.strict=",
		"heddle test -heddle.leaks=":  "-heddle.leaks=auto -heddle.leaks=all -heddle.leaks=off",
		"heddle check -save=f":        "-save=false",
		"heddle check lost-up":        "lost-update lost-update-fixed",
		"heddle test -heddle.json=":   "",
		"heddle test ./":              "",
		"heddle prune -d":             "-delete",
	} {
		if got := strings.Join(completions(line), " "); got != want {
			t.Errorf("%q gives %q, want %q", line, got, want)
		}
	}
}

func TestShellsComplete(t *testing.T) {
	for shell, script := range map[string]string{
		"bash": `eval "$(heddle completion bash)"; COMP_LINE='heddle test -heddle.leaks=of'; COMP_POINT=28; _heddle; echo "${COMPREPLY[@]}"`,
		"zsh":  `compdef() :; compadd() print -- $@; eval "$(heddle completion zsh)"; words=(heddle test x) CURRENT=3 PREFIX=-heddle.leaks=of; _heddle`,
		"fish": `heddle completion fish | source; complete -C 'heddle test -heddle.leaks=of'`,
	} {
		t.Run(shell, func(t *testing.T) {
			if _, err := exec.LookPath(shell); err != nil {
				t.Skip(err)
			}
			u := newUser(t)
			u.sees(u.with("HOME="+u.dir).execute(0, shell, "-c", script).stdout, "off")
		})
	}
}
