// Package ir is a statement with its names and types resolved: expressions, and a tree of relational operators.
//
// Every column that a statement reads or computes has a number of its own, a Col, and at run time one register. An
// operator does not hand rows to its parent: it sets the registers of the columns that it defines, and expressions read
// registers. So a join copies nothing, and a correlated subquery is only a subtree that reads columns defined outside
// it. Operators that hold rows back, such as Sort, save and restore the registers that are still needed: their Carry.
//
// Package bind builds the tree, package plan rewrites it and fills in the physical fields, and package exec runs it.
// Expressions are immutable, so trees share them.
package ir

import (
	"math/bits"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/types"
)

// Col numbers a column within a statement.
type Col int32

// NoCol stands where there is no column.
const NoCol Col = -1

// Field is the name and type of a column, or of a field of a record.
type Field struct {
	Name string
	Type types.Type
	// Fields is set for a record, or an array of records, whose fields are known before it is computed.
	Fields []Field
}

// Columns describes every column of a statement, by Col.
type Columns struct {
	All []Field
}

// New adds a column.
func (c *Columns) New(f Field) Col {
	c.All = append(c.All, f)
	return Col(len(c.All) - 1)
}

// For adds a column that will hold the value of e.
func (c *Columns) For(name string, e *Expr) Col {
	return c.New(Field{Name: name, Type: e.Type, Fields: e.Fields})
}

// Ref returns an expression that reads a column.
func (c *Columns) Ref(col Col) *Expr {
	return &Expr{Kind: Column, Col: col, Type: c.All[col].Type, Fields: c.All[col].Fields, Location: -1}
}

// OID returns a column's type.
func (c *Columns) OID(col Col) types.OID { return c.All[col].Type.OID }

// ColSet is a set of columns. Only Add and AddAll change their receiver.
type ColSet []uint64

// SetOf returns the set of cols.
func SetOf(cols ...Col) ColSet {
	var s ColSet
	s.Add(cols...)
	return s
}

// Add adds columns, passing over NoCol.
func (s *ColSet) Add(cols ...Col) {
	for _, col := range cols {
		if col != NoCol {
			s.grow(int(col/64) + 1)
			(*s)[col/64] |= 1 << (col % 64)
		}
	}
}

// AddAll adds the columns of another set.
func (s *ColSet) AddAll(other ColSet) {
	s.grow(len(other))
	for i, word := range other {
		(*s)[i] |= word
	}
}

func (s *ColSet) grow(words int) {
	if words > len(*s) {
		*s = append(*s, make([]uint64, words-len(*s))...)
	}
}

// Has reports whether col is in s.
func (s ColSet) Has(col Col) bool {
	return col >= 0 && int(col/64) < len(s) && s[col/64]&(1<<(col%64)) != 0
}

// Union returns the columns of either set.
func (s ColSet) Union(other ColSet) ColSet {
	out := slices.Clone(s)
	out.AddAll(other)
	return out
}

// Minus returns the columns of s that are not in other.
func (s ColSet) Minus(other ColSet) ColSet {
	out := slices.Clone(s)
	for i := range min(len(s), len(other)) {
		out[i] &^= other[i]
	}
	return out
}

// Intersect returns the columns that are in both sets.
func (s ColSet) Intersect(other ColSet) ColSet { return s.Minus(s.Minus(other)) }

// Meets reports whether two sets share a column.
func (s ColSet) Meets(other ColSet) bool {
	for i := range min(len(s), len(other)) {
		if s[i]&other[i] != 0 {
			return true
		}
	}
	return false
}

// Within reports whether every column of s is in other.
func (s ColSet) Within(other ColSet) bool {
	for i, word := range s {
		if i < len(other) {
			word &^= other[i]
		}
		if word != 0 {
			return false
		}
	}
	return true
}

// IsEmpty reports whether s has no column.
func (s ColSet) IsEmpty() bool { return s.Within(nil) }

// List returns the columns, ascending.
func (s ColSet) List() []Col {
	var cols []Col
	for i, word := range s {
		for ; word != 0; word &= word - 1 {
			cols = append(cols, Col(i*64+bits.TrailingZeros64(word)))
		}
	}
	return cols
}
