package jsontext

import (
	"iter"

	"github.com/glassdb/glassdb/sql/internal/types/decimal"
)

// Kind is a JSON value's type. Kinds are in jsonb's order.
type Kind byte

// The kinds.
const (
	Null Kind = iota
	String
	Number
	Boolean
	Array
	Object
)

func (k Kind) String() string {
	return [...]string{"null", "string", "number", "boolean", "array", "object"}[k]
}

// Node is a value within a parsed text.
type Node struct {
	*document
	i int32
}

// Text is the value as it was written.
func (n Node) Text() string { return n.text[n.entries[n.i].start:n.entries[n.i].end] }

// Kind is the value's type.
func (n Node) Kind() Kind {
	switch n.text[n.entries[n.i].start] {
	case '{':
		return Object
	case '[':
		return Array
	case '"':
		return String
	case 't', 'f':
		return Boolean
	case 'n':
		return Null
	}
	return Number
}

// IsScalar reports whether n is neither an array nor an object.
func (n Node) IsScalar() bool { return n.Kind() < Array }

// Unquoted is a string's content, or any other value's Text.
func (n Node) Unquoted() (string, error) { return Unquote(n.Text()) }

// content is Unquoted for a canonical text, in which it cannot fail.
func (n Node) content() string {
	text, _ := n.Unquoted()
	return text
}

// Is reports whether n is a string with the given content.
func (n Node) Is(text string) bool {
	content, err := n.Unquoted()
	return err == nil && content == text && n.Kind() == String
}

// number is the value of a number in a canonical text.
func (n Node) number() decimal.Decimal {
	d, _ := decimal.Parse(n.Text())
	return d
}

func (n Node) first() Node   { return Node{n.document, n.i + 1} }
func (n Node) sibling() Node { return Node{n.document, n.entries[n.i].next} }

// Parts yields an array's elements, or an object's keys and values in turn.
func (n Node) Parts() iter.Seq[Node] {
	return func(yield func(Node) bool) {
		for part := n.first(); part != n.sibling() && yield(part); {
			part = part.sibling()
		}
	}
}

// Members yields an object's keys and values. Other kinds have none.
func (n Node) Members() iter.Seq2[Node, Node] {
	return func(yield func(key, value Node) bool) {
		for key := n.first(); n.Kind() == Object && key != n.sibling() && yield(key, key.sibling()); {
			key = key.sibling().sibling()
		}
	}
}

// Len counts Parts.
func (n Node) Len() int {
	count := 0
	for range n.Parts() {
		count++
	}
	return count
}

// Get returns the value of an object's last member with a key.
func (n Node) Get(name string) (found Node, ok bool) {
	for key, value := range n.Members() {
		if key.Is(name) {
			found, ok = value, true
		}
	}
	return found, ok
}

// Index returns an array's element, counting from 0, or back from the end if negative.
func (n Node) Index(index int) (Node, bool) {
	if n.Kind() != Array {
		return n, false
	}
	if index < 0 {
		index += n.Len()
	}
	for element := range n.Parts() {
		if index == 0 {
			return element, true
		}
		index--
	}
	return n, false
}
