package mapcheck

import (
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/linear"
)

func (op *operation) showCall(types Types, args []int) string {
	var b strings.Builder
	for i, number := range args {
		switch {
		case i == 0:
		case op.args == "*" && i%2 == 1:
			b.WriteString(": ")
		default:
			b.WriteString(", ")
		}
		switch letter := op.arg(i); {
		case letter == 'f' && number == 0:
			b.WriteString("delete")
		case letter == 'f':
			b.WriteString("set " + types.show(number, false))
		default:
			b.WriteString(types.show(number, letter == 'k'))
		}
	}
	return op.name + "(" + b.String() + ")"
}

func (op *operation) showResult(types Types, r history.Result) string {
	switch {
	case op.returns == linear.Text:
		var shown []string
		for key, value := range entriesOf(r.Text) {
			text := types.show(key, true)
			if op.name != "Keys" {
				text += ": " + types.show(value, false)
			}
			shown = append(shown, text)
		}
		return "{" + strings.Join(shown, ", ") + "}"
	case r.Text != "":
		return r.Text
	case op.name == "Len":
		return strconv.Itoa(r.Value)
	}
	value := types.show(r.Value, false)
	if !r.OK && r.Value == 0 {
		value = "_"
	}
	if strings.HasSuffix(op.args, "f") {
		value = "saw " + value
	}
	return op.returns.Show(value, r.OK)
}
