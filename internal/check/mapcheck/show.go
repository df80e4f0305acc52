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
			switch op.meaning() {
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
	case op.meaning() == "Len":
		return strconv.Itoa(r.Value)
	}
	value := d.values.show(r.Value)
	if !r.OK && r.Value == 0 {
		value = "_"
	}
	switch {
	case strings.HasSuffix(named(op.meaning()).args, "f"):
		value = "saw " + value
	case op.shape != nil:
		return op.shape.showResult(value, r.OK)
	}
	return op.returns.Show(value, r.OK)
}

// showResult writes the results that s reads, as the method gave them.
func (s *shape) showResult(value string, ok bool) string {
	var shown []string
	set := ok != s.inverted
	for i := range s.signature.NumOut() {
		switch t := s.signature.Out(i); {
		case i == s.value && (ok || s.actual):
			shown = append(shown, value)
		case i != s.flag:
			shown = append(shown, "_")
		case t == boolType:
			shown = append(shown, strconv.FormatBool(set))
		case set == (t == errorType):
			shown = append(shown, "nil")
		default:
			shown = append(shown, "not nil")
		}
	}
	if s.shows() == 0 {
		return ""
	}
	return strings.Join(shown, ", ")
}

func (d *dictionary) showEntry(key, value int) string {
	return d.keys.show(key) + ": " + d.values.show(value)
}
