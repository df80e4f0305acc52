package mapcheck

import (
	"github.com/heddle-go/heddle/history"
	"github.com/heddle-go/heddle/internal/check/linear"
	"github.com/heddle-go/heddle/model"
)

// A history has the names of the map's own methods, and as much of each result as the
// method shows. The specs know only the operations, so calls are translated for them.

// know has c translate the calls of a method.
func (c *contracts) know(op *operation) {
	if op.like == "" {
		return
	}
	if c.methods == nil {
		c.methods = make(map[string]*operation)
	}
	c.methods[op.name] = op
}

// operation returns what the method with this name is.
func (c *contracts) operation(name string) *operation {
	if op := c.methods[name]; op != nil {
		return op
	}
	return named(name)
}

// meaning returns the name of the operation that o is a call of.
func (c *contracts) meaning(o *history.Operation) string {
	if op := c.methods[o.Call.Op]; op != nil {
		return op.meaning()
	}
	return o.Call.Op
}

// shownParts gives the Text that marks a result as known only in these parts.
var shownParts = [...]string{0: "nothing is known", linear.Value: "the value is known", linear.OK: "the bool is known"}

// standard returns o as a call of its operation.
func (c *contracts) standard(o history.Operation) history.Operation {
	op := c.methods[o.Call.Op]
	if op == nil {
		return o
	}
	o.Call.Op = op.meaning()
	if op.returns != named(o.Call.Op).returns {
		o.Result.Text = shownParts[op.returns]
	}
	return o
}

// stepInPart is step for a result with a Text. It finds the whole result that the call must
// have, and compares the parts that are known. Any other Text says what a call did wrong.
func stepInPart(step func(model.Entry, history.Call, result) (model.Entry, bool), e model.Entry, call history.Call, r result) (model.Entry, bool) {
	for _, whole := range []result{{}, {Value: e.Value, OK: true}, {Value: call.Args[len(call.Args)-1]}} {
		next, allowed := step(e, call, whole)
		if !allowed {
			continue
		}
		switch r.Text {
		case shownParts[0]:
			return next, true
		case shownParts[linear.Value]:
			return next, r.Value == whole.Value
		case shownParts[linear.OK]:
			return next, r.OK == whole.OK
		}
	}
	return e, false
}
