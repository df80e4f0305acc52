package object

import (
	"fmt"
	"go/token"
	"reflect"
	"slices"
	"strings"
)

// Operation is a function that takes the subject first.
type Operation struct {
	Name     string
	Function any
}

// functions returns the operations that the user has asked for, in the order that
// stored seeds and fuzz inputs rely on: the methods by name, and then the rest.
func (cfg *Config) functions() ([]Operation, error) {
	owner, listed := reflect.TypeOf(cfg.Sample), cfg.Listed
	if listed.Kind() != reflect.Interface || listed.NumMethod() == 0 {
		listed = owner
	}
	if hint := pointerHint(listed); hint != "" {
		return nil, fmt.Errorf("not every method of %v can be called%s", listed, hint)
	}
	var all []Operation
	for m := range listed.Methods() {
		all = append(all, Operation{Name: m.Name})
	}
	for _, op := range cfg.Operations {
		if err := op.validate(owner); err != nil {
			return nil, fmt.Errorf("checks.Operation: %w", err)
		}
		if i := indexOf(all, op.Name); i >= 0 {
			all[i] = op
		} else {
			all = append(all, op)
		}
	}
	for _, name := range cfg.Without {
		if indexOf(all, name) < 0 {
			return nil, fmt.Errorf("checks.Without: %v has no method %.40q; it has %s", listed, name, namesOf(all))
		}
	}
	all = slices.DeleteFunc(all, func(op Operation) bool { return slices.Contains(cfg.Without, op.Name) })
	if len(all) == 0 {
		return nil, fmt.Errorf("%v has no exported method to check", listed)
	}
	for i, op := range all {
		if op.Function != nil {
			continue
		}
		m, ok := owner.MethodByName(op.Name)
		if !ok {
			return nil, fmt.Errorf("%v has no exported method %s", owner, op.Name)
		}
		all[i].Function = m.Func
	}
	return all, nil
}

func (op Operation) validate(owner reflect.Type) error {
	f := reflect.ValueOf(op.Function)
	switch {
	case !token.IsIdentifier(op.Name):
		return fmt.Errorf("%.40q is not a name", op.Name)
	case f.Kind() != reflect.Func || f.IsNil():
		return fmt.Errorf("%s needs a function, and was given %T", op.Name, op.Function)
	case !op.takes(owner):
		return fmt.Errorf("the function for %s must take the object, a %v, first; it is a %T", op.Name, owner, op.Function)
	}
	return nil
}

func (op Operation) takes(owner reflect.Type) bool {
	t := op.value().Type()
	return t.NumIn() > 0 && owner.AssignableTo(t.In(0))
}

// value returns the function, which for a method is a reflect.Value already.
func (op Operation) value() reflect.Value {
	if v, ok := op.Function.(reflect.Value); ok {
		return v
	}
	return reflect.ValueOf(op.Function)
}

func indexOf(all []Operation, name string) int {
	return slices.IndexFunc(all, func(op Operation) bool { return op.Name == name })
}

func namesOf(all []Operation) string {
	names := make([]string, len(all))
	for i, op := range all {
		names[i] = op.Name
	}
	return strings.Join(names, ", ")
}
