// Package types is SQL's values: their types, their order, and their text and binary forms.
//
// A Value does not know its type; the plan does, and passes the type's OID to the functions here.
// Each type is one TypeInfo with a codec. Text and binary forms are PostgreSQL 15's. The binary
// form is also the stored cell, so AppendBinary gives each value exactly one spelling.
//
// Related types share a representation, and so an order and a hash key: all integers, both floats,
// and text, varchar and name. The sub-packages hold the arithmetic and grammar of the larger
// types: decimal, datetime and jsontext.
package types

import (
	"math"
	"math/big"
	"slices"
	"strings"
	"time"
	"unsafe"

	"github.com/glassdb/glassdb/sql/internal/types/datetime"
)

// Value is one SQL value. The zero Value is NULL. Values are immutable. Compare them with
// Comparer or Identical, never with ==.
type Value struct {
	// kind says what p points to. Every accessor checks it before following p, so asking a value
	// for the wrong type gives a zero, never another type's memory.
	p    unsafe.Pointer
	n, m int64
	kind kind
}

type kind uint8

const (
	kindNull    kind = iota
	kindWords        // n and m alone
	kindText         // n bytes at p
	kindArray        // n Values at p; m is the lower bound
	kindRecord       // a Row at p
	kindDecimal      // coefficient n, or the big.Int at p; m is the form and the scale
)

// Null is SQL's NULL.
var Null Value

// IsNull reports whether v is NULL.
func (v Value) IsNull() bool { return v.kind == kindNull }

// NewInt makes a value of an integer type, oid, a reg* type, "char", date, time or timestamp(tz),
// counted as PostgreSQL counts them.
func NewInt(n int64) Value { return Value{n: n, kind: kindWords} }

// Int is the inverse of NewInt.
func (v Value) Int() int64 { return v.n }

// NewBool makes a bool.
func NewBool(b bool) Value {
	if b {
		return NewInt(1)
	}
	return NewInt(0)
}

// Bool is the inverse of NewBool. It is false for NULL.
func (v Value) Bool() bool { return v.n != 0 }

// NewFloat makes a float8, or a float4 from a number that float32 holds exactly.
func NewFloat(f float64) Value { return NewInt(int64(math.Float64bits(f))) }

// Float is the inverse of NewFloat.
func (v Value) Float() float64 { return math.Float64frombits(uint64(v.n)) }

// NewText makes a value of a string type, bytea, json, void or unknown. A jsonb is its
// canonical text, which ParseText makes.
func NewText(s string) Value {
	return Value{p: unsafe.Pointer(unsafe.StringData(s)), n: int64(len(s)), kind: kindText}
}

// NewTextOwning is NewText without a copy. The bytes must never change again.
func NewTextOwning(b []byte) Value {
	return Value{p: unsafe.Pointer(unsafe.SliceData(b)), n: int64(len(b)), kind: kindText}
}

// Text is the inverse of NewText.
func (v Value) Text() string {
	if v.kind != kindText {
		return ""
	}
	return unsafe.String((*byte)(v.p), v.n)
}

// NewTime makes a timestamptz.
func NewTime(t time.Time) Value { return NewInt(datetime.FromTime(t)) }

// Time is the inverse of NewTime. The infinities give times some 292,000 years away.
func (v Value) Time() time.Time { return datetime.ToTime(v.n) }

// NewInterval makes an interval.
func NewInterval(i datetime.Interval) Value {
	return Value{n: i.Micros, m: int64(i.Months)<<32 | int64(uint32(i.Days)), kind: kindWords}
}

// Interval is the inverse of NewInterval.
func (v Value) Interval() datetime.Interval {
	return datetime.Interval{Months: int32(v.m >> 32), Days: int32(v.m), Micros: v.n}
}

// NewArray makes an array whose first subscript is 1. It keeps elements.
func NewArray(elements []Value) Value { return NewArrayFrom(1, elements) }

// NewArrayFrom makes an array whose first subscript is lower: 0 for int2vector and oidvector.
func NewArrayFrom(lower int, elements []Value) Value {
	return Value{p: unsafe.Pointer(unsafe.SliceData(elements)), n: int64(len(elements)), m: int64(lower), kind: kindArray}
}

// Array returns an array's elements, which must not be changed.
func (v Value) Array() []Value {
	if v.kind != kindArray {
		return nil
	}
	return unsafe.Slice((*Value)(v.p), v.n)
}

// Lower returns an array's first subscript.
func (v Value) Lower() int { return int(v.m) }

// Field is the name and type of one field of a record.
type Field struct {
	Name string
	Type OID
}

// Row is the content of a record. It describes itself, since the type record says nothing of its fields.
type Row struct {
	Fields []Field
	Values []Value
}

// NewRecord makes a record. It keeps both slices.
func NewRecord(fields []Field, values []Value) Value {
	return Value{p: unsafe.Pointer(&Row{fields, values}), kind: kindRecord}
}

// Record is the inverse of NewRecord.
func (v Value) Record() Row {
	if v.kind != kindRecord {
		return Row{}
	}
	return *(*Row)(v.p)
}

// ValueSize is the size of a Value that refers to no other memory.
const ValueSize = int(unsafe.Sizeof(Value{}))

// Size is the memory that keeping v costs, in bytes.
func (v Value) Size() int {
	if v.p == nil {
		return ValueSize
	}
	return ValueSize + v.indirectSize()
}

func (v Value) indirectSize() int {
	size := 0
	switch v.kind {
	case kindText:
		size = int(v.n)
	case kindDecimal:
		size = 32 + 8*len(v.bigCoefficient().Bits())
	case kindArray, kindRecord:
		for _, part := range v.parts() {
			size += part.Size()
		}
	}
	return size
}

// parts returns an array's elements or a record's fields.
func (v Value) parts() []Value {
	if v.kind == kindRecord {
		return v.Record().Values
	}
	return v.Array()
}

// Clone returns a copy of v that shares no string with it, so that keeping it keeps no larger buffer alive.
func (v Value) Clone() Value {
	switch v.kind {
	case kindText:
		return NewText(strings.Clone(v.Text()))
	case kindArray, kindRecord:
		parts := make([]Value, len(v.parts()))
		for i, part := range v.parts() {
			parts[i] = part.Clone()
		}
		if v.kind == kindRecord {
			return NewRecord(v.Record().Fields, parts)
		}
		return NewArrayFrom(v.Lower(), parts)
	}
	return v
}

// Identical reports whether two values of one type are indistinguishable: 1.0 is equal to 1.00, but not identical.
func Identical(a, b Value) bool {
	if a.kind != b.kind || a.n != b.n || a.m != b.m {
		return false
	}
	switch a.kind {
	case kindText:
		return a.Text() == b.Text()
	case kindDecimal:
		return a.p == b.p || a.p != nil && b.p != nil && a.bigCoefficient().Cmp(b.bigCoefficient()) == 0
	case kindArray, kindRecord:
		return slices.EqualFunc(a.parts(), b.parts(), Identical)
	}
	return true
}

func (v Value) bigCoefficient() *big.Int {
	if v.kind != kindDecimal {
		return nil
	}
	return (*big.Int)(v.p)
}
