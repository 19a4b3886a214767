package jsontext

import (
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// The edits take canonical texts and give one.

func inside(n Node) string { return n.Text()[1 : len(n.Text())-1] }

func join(a, b string) string {
	if a == "" || b == "" {
		return a + b
	}
	return a + ", " + b
}

// Concat is ||: two objects are merged, and anything else is joined as arrays.
func Concat(a, b Node) (string, error) {
	if a.Kind() == Object && b.Kind() == Object {
		return Canonical("{" + join(inside(a), inside(b)) + "}")
	}
	elements := func(n Node) string {
		if n.Kind() == Array {
			return inside(n)
		}
		return n.Text()
	}
	return Canonical("[" + join(elements(a), elements(b)) + "]")
}

// Without returns a container less the members whose keys, or the elements that, are unwanted.
func (n Node) Without(unwanted func(Node) bool) string {
	var kept []string
	for part := n.first(); part != n.sibling(); part = part.sibling() {
		wanted, start := !unwanted(part), n.entries[part.i].start
		if n.Kind() == Object {
			part = part.sibling()
		}
		if wanted {
			kept = append(kept, n.text[start:n.entries[part.i].end])
		}
	}
	text := n.Text()
	return text[:1] + strings.Join(kept, ", ") + text[len(text)-1:]
}

// Action is what Edit does at the end of a path.
type Action byte

// The actions.
const (
	Delete Action = iota
	Replace
	ReplaceOrAdd
	InsertBefore
	InsertAfter
)

// Step is a key, or an array's index as text. A nil Step is SQL's NULL.
type Step *string

// ParseIndex reads a step as an array's index.
func ParseIndex(step string) (int, bool) {
	index, err := strconv.ParseInt(strings.TrimLeft(step, " \t\n\v\f\r"), 10, 32)
	return int(index), err == nil
}

// Follow takes one step into a container.
func (n Node) Follow(step string) (Node, bool) {
	if n.Kind() != Array {
		return n.Get(step)
	}
	if index, ok := ParseIndex(step); ok {
		return n.Index(index)
	}
	return n, false
}

// Edit changes the value at a path. A path that leads nowhere before its last step changes nothing.
func (n Node) Edit(path []Step, action Action, value string) (string, error) {
	for i, step := range path {
		if step == nil {
			return "", sqlerr.New(sqlerr.NullValueNotAllowed, "path element at position %d is null", i+1)
		}
		if _, isIndex := ParseIndex(*step); n.Kind() == Array && !isIndex {
			return "", sqlerr.New(sqlerr.InvalidTextRepresentation, `path element at position %d is not an integer: "%s"`, i+1, *step)
		}
		target, found := n.Follow(*step)
		switch last := i == len(path)-1; {
		case last && found:
			return n.change(target, action, value)
		case last && action >= ReplaceOrAdd && !n.IsScalar():
			return n.add(*step, value)
		case !found:
			return n.text, nil
		}
		n = target
	}
	return n.text, nil
}

// replacedBy returns the whole text with n's part of it replaced.
func (n Node) replacedBy(text string) (string, error) {
	return Canonical(n.text[:n.entries[n.i].start] + text + n.text[n.entries[n.i].end:])
}

func (n Node) change(part Node, action Action, value string) (string, error) {
	switch {
	case action == Delete:
		return n.replacedBy(n.Without(func(p Node) bool { return p == part || n.Kind() == Object && p.sibling() == part }))
	case action <= ReplaceOrAdd:
		return part.replacedBy(value)
	case n.Kind() == Object:
		return "", sqlerr.New(sqlerr.InvalidParameterValue, "cannot replace existing key").
			WithHint("Try using the function jsonb_set to replace key value.")
	case action == InsertBefore:
		return part.replacedBy(join(value, part.Text()))
	}
	return part.replacedBy(join(part.Text(), value))
}

// add puts a value under a new key, or at the end of an array that an index is beyond.
func (n Node) add(step, value string) (string, error) {
	if n.Kind() == Object {
		return n.replacedBy("{" + join(inside(n), string(AppendQuoted(nil, step))+":"+value) + "}")
	}
	if index, _ := ParseIndex(step); index < 0 {
		return n.replacedBy("[" + join(value, inside(n)) + "]")
	}
	return n.replacedBy("[" + join(inside(n), value) + "]")
}
