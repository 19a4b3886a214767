package jsontext

import (
	"cmp"
	"strings"
)

// Compare is jsonb's order of canonical texts: by kind, then by size, then part by part.
func Compare(a, b string) int {
	if a == b {
		return 0
	}
	x, errX := Parse(a)
	y, errY := Parse(b)
	switch {
	case errX != nil || errY != nil: // only a damaged cell
		return strings.Compare(a, b)
	case a == "[]": // PostgreSQL puts it before the scalars, at the top level only
		return -1
	case b == "[]":
		return 1
	}
	return compare(x, y)
}

func compare(a, b Node) int {
	switch kind := a.Kind(); {
	case kind != b.Kind():
		return cmp.Compare(kind, b.Kind())
	case kind == Number:
		return a.number().Cmp(b.number())
	case a.IsScalar():
		return strings.Compare(a.content(), b.content())
	}
	order := cmp.Compare(a.Len(), b.Len())
	for x, y := a.first(), b.first(); order == 0 && x != a.sibling(); x, y = x.sibling(), y.sibling() {
		order = compare(x, y)
	}
	return order
}

// Contains is @> for canonical texts. Its work can be quadratic, so it calls interrupted now and then.
func Contains(whole, part Node, interrupted func() error) (bool, error) {
	s := search{interrupted: interrupted}
	if whole.Kind() == Array && part.IsScalar() {
		return s.inSomeElement(whole, part), s.err
	}
	return s.contains(whole, part), s.err
}

type search struct {
	interrupted func() error
	steps       int
	err         error
}

func (s *search) contains(whole, part Node) bool {
	if s.steps++; s.steps%4096 == 0 && s.err == nil {
		s.err = s.interrupted()
	}
	switch {
	case s.err != nil || whole.Kind() != part.Kind():
		return false
	case part.Kind() == Object:
		return s.containsMembers(whole, part)
	case part.IsScalar():
		return compare(whole, part) == 0
	}
	for element := range part.Parts() {
		if !s.inSomeElement(whole, element) {
			return false
		}
	}
	return true
}

func (s *search) inSomeElement(array, part Node) bool {
	for element := range array.Parts() {
		if s.contains(element, part) {
			return true
		}
	}
	return false
}

// containsMembers walks both objects together, since their keys are sorted.
func (s *search) containsMembers(whole, part Node) bool {
	have := whole.first()
	for key, value := range part.Members() {
		for have != whole.sibling() && have.Text() != key.Text() {
			have = have.sibling().sibling()
		}
		if have == whole.sibling() || !s.contains(have.sibling(), value) {
			return false
		}
	}
	return true
}

// Has is the ? operator: whether a string is a key of an object, an element of an array, or the value itself.
func (n Node) Has(text string) bool {
	if n.Kind() == Array {
		for element := range n.Parts() {
			if element.Is(text) {
				return true
			}
		}
	}
	_, isKey := n.Get(text)
	return isKey || n.Is(text)
}
