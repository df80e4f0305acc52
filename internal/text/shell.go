package text

import (
	"fmt"
	"strings"
)

// Command returns one line that a shell splits into exactly these words.
func Command(words []string) string {
	quoted := make([]string, len(words))
	for i, word := range words {
		quoted[i] = quote(word)
	}
	return strings.Join(quoted, " ")
}

func quote(word string) string {
	const harmless = "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789-_./:=,+@"
	switch {
	case word != "" && word[0] != '=' && strings.Trim(word, harmless) == "":
		return word
	case Line(word) == word:
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	// Only this form can encode a control character without printing it.
	var b strings.Builder
	for _, c := range []byte(word) {
		if strings.IndexByte(harmless+" ^$", c) >= 0 {
			b.WriteByte(c)
		} else {
			fmt.Fprintf(&b, `\%03o`, c)
		}
	}
	return "$'" + b.String() + "'"
}
