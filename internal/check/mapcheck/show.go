package mapcheck

import (
	"strconv"
	"strings"

	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/check/linear"
)

func (op *operation) showCall(d *dictionary, args []int) string {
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
			b.WriteString("set " + d.values.show(number))
		default:
			b.WriteString(d.of(letter).show(number))
		}
	}
	return op.name + "(" + b.String() + ")"
}

func (op *operation) showResult(d *dictionary, r history.Result) string {
	switch {
	case op.returns == linear.Text:
		var shown []string
		for key, value := range entriesOf(r.Text) {
			switch op.name {
			case "Keys":
				shown = append(shown, d.keys.show(key))
			case "Values":
				shown = append(shown, d.values.show(value))
			default:
				shown = append(shown, d.showEntry(key, value))
			}
		}
		return "{" + strings.Join(shown, ", ") + "}"
	case r.Text != "":
		return r.Text
	case op.name == "Len":
		return strconv.Itoa(r.Value)
	}
	value := d.values.show(r.Value)
	if !r.OK && r.Value == 0 {
		value = "_"
	}
	if strings.HasSuffix(op.args, "f") {
		value = "saw " + value
	}
	return op.returns.Show(value, r.OK)
}

func (d *dictionary) showEntry(key, value int) string {
	return d.keys.show(key) + ": " + d.values.show(value)
}
