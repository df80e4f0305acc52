package object

import (
	"reflect"
	"slices"
	"time"
)

// A param is a parameter of a method, and how it gets its argument.
type param struct {
	t     reflect.Type // of one element, if it is variadic
	role  role
	pools map[reflect.Type]*pool
	// spread has an element for each number that it takes: see linear.Op.Spread.
	spread []bool
}

type role uint8

const (
	simple    role = iota // a number, string, bool or any: see fromNumber
	duration              // a number of nanoseconds, or in the form linear.Minutes of minutes
	invented              // see inventor
	visitor               // a function whose arguments are collected, as those of Range's
	scheduler             // the run's
	ambient               // a context
	options               // variadic, and left empty
)

// paramOf returns parameter i of a function that takes the subject first, or else
// why it can have no argument. Own is the user's generator for it, or nil.
func (u *universe) paramOf(f reflect.Type, i int, own *pool) (p param, why string) {
	t, variadic := parameterType(f, i)
	p = param{t: t, pools: u.pools}
	if own != nil {
		p.pools = map[reflect.Type]*pool{p.t: own}
	}
	switch why = uninventable(p.t, p.pools, 0); {
	case p.pools[p.t] != nil:
		p.role = invented
	case p.t == schedulerType:
		p.role = scheduler
	case p.t == contextType:
		p.role = ambient
	case p.t == durationType && !u.bySpec:
		p.role = duration
	case isSimple(p.t):
		p.role = simple
	case variadic && (why != "" || p.t.Kind() == reflect.Func):
		p.role = options
	case why != "":
		return p, why
	case isVisitor(p.t) && f.NumOut() == 0:
		p.role = visitor
	default:
		p.role = invented
	}
	switch p.role {
	case simple, duration:
		p.spread = []bool{false}
	case invented:
		in := inventor{pools: p.pools}
		in.value(p.t)
		for _, pool := range in.drewFrom {
			pool.used = true
		}
		p.spread = in.taken[:min(len(in.taken), maxNumbers)]
		if u.bySpec { // a spec sees one number for each parameter
			p.spread = []bool{slices.Contains(in.taken, true)}
		}
	}
	return p, ""
}

// parameterType returns the type of parameter i after the first, or of its elements.
func parameterType(f reflect.Type, i int) (t reflect.Type, variadic bool) {
	if f.IsVariadic() && i == f.NumIn()-2 {
		return f.In(i + 1).Elem(), true
	}
	return f.In(i + 1), false
}

func isVisitor(t reflect.Type) bool {
	if t.Kind() != reflect.Func || t.NumIn() == 0 || isIterator(t) {
		return false
	}
	return t.NumOut() == 0 || t.NumOut() == 1 && t.Out(0).Kind() == reflect.Bool
}

// value returns the argument that numbers stand for, for a param that takes any.
func (p *param) value(numbers []int, minutes bool) reflect.Value {
	switch {
	case p.role == duration && minutes:
		return reflect.ValueOf(time.Duration(numbers[0]) * time.Minute)
	case p.role == invented:
		in := inventor{pools: p.pools, numbers: numbers}
		if len(numbers) == 1 { // which is then for the parts of a list, not its length
			in.taken = []bool{false}
		}
		return in.value(p.t)
	}
	return fromNumber(p.t, numbers[0])
}

// source writes that argument as Go.
func (p *param) source(local scope, numbers []int, minutes bool) string {
	v := p.value(numbers, minutes)
	if p.t.Kind() == reflect.Func && p.pools[p.t] == nil {
		return local.functionSource(v)
	}
	return local.source(v, false, sourceDepth)
}
