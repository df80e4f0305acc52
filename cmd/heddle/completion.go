package main

import (
	"errors"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/heddle-go/heddle/internal/catalog"
	"github.com/heddle-go/heddle/internal/harness/settings"
)

const completionUsage = `usage: heddle completion bash|zsh|fish

Completion prints a script that has a shell complete Heddle's commands, settings,
values and subjects. Load it from the shell's start-up file:

  bash  source <(heddle completion bash)
  zsh   source <(heddle completion zsh)     (after compinit)
  fish  heddle completion fish | source
`

// Each script hands the line up to the cursor to "heddle complete-line", which prints
// what its last word may become. With no answer, the shell completes a file's name.
var completionScripts = map[string]string{
	"bash": `_heddle() {
	local word
	COMPREPLY=()
	while IFS= read -r word; do
		# To bash, a new word starts after an equals sign.
		[[ $COMP_WORDBREAKS == *=* && $word == *=?* ]] && word=${word#*=}
		COMPREPLY+=("$word")
	done < <(heddle complete-line "${COMP_LINE:0:COMP_POINT}")
	[[ ${COMPREPLY[0]-} == *= ]] && compopt -o nospace 2>/dev/null
	return 0
}
complete -o default -F _heddle heddle
`,
	"zsh": `#compdef heddle
_heddle() {
	local -a found
	found=(${(f)"$(heddle complete-line "${words[1,CURRENT-1]} $PREFIX")"})
	if (( $#found )); then
		compadd -S '' -- ${(M)found:#*=}
		compadd -- ${found:#*=}
	else
		compset -P '-*='
		_files
	fi
}
compdef _heddle heddle
`,
	"fish": `complete -c heddle -f -a '(heddle complete-line (commandline -cp))'
complete -c heddle -F -n 'not count (heddle complete-line (commandline -cp)) >/dev/null'
`,
}

func shells() []string { return slices.Sorted(maps.Keys(completionScripts)) }

func runCompletion(args []string, stdout, stderr io.Writer) int {
	if len(args) != 1 {
		return refuse(stderr, errors.New("completion takes one shell: choose from "+strings.Join(shells(), ", ")))
	}
	script, ok := completionScripts[args[0]]
	if !ok {
		return refuse(stderr, unknown("shell", args[0], shells()))
	}
	say(stdout, script)
	return statusClean
}

// completions returns what the last word of a command line may become.
func completions(line string) []string {
	words := strings.Fields(line)
	if strings.HasSuffix(line, " ") {
		words = append(words, "")
	}
	if len(words) < 2 {
		return nil
	}
	last := words[len(words)-1]
	var all []string
	switch name, isFlag := words[1], strings.HasPrefix(last, "-"); {
	case len(words) == 2, name == "help":
		for _, c := range commands() {
			all = append(all, c.name)
		}
	case name == "completion":
		all = shells()
	case name == "check" && !isFlag:
		for _, subject := range catalog.All() {
			all = append(all, subject.Name)
		}
	case !isFlag:
	case name == "check":
		all = settingFlags("-", last)
	case name == "test":
		all = append(settingFlags("-"+settings.Prefix, last), strings.Fields("-count= -cover -failfast -json -race -run= -short -skip= -tags= -timeout= -v")...)
	case name == "prune":
		all = append(settingFlags("-"+settings.Prefix, last), "-delete", "-race", "-tags=")
	case name == "merge":
		all = []string{"-json"}
	}
	return slices.DeleteFunc(all, func(word string) bool {
		return !strings.HasPrefix(word, last) || word == last && strings.HasSuffix(word, "=")
	})
}

// settingFlags returns the flags of the settings, or the values of the one that is typed.
func settingFlags(prefix, typed string) (words []string) {
	for _, name := range settings.Names() {
		flag := prefix + name + "="
		if !strings.HasPrefix(typed, flag) {
			words = append(words, flag)
			continue
		}
		for _, value := range settings.Choices(name) {
			words = append(words, flag+value)
		}
	}
	return words
}
