// Package types is SQL's values: their types, their order, and their text and binary forms.
package types

import "time"

// OID is a PostgreSQL type OID. Each type has a constant named for it: Int8, Text, TimestampTZ, Unknown, TextArray.
type OID = uint32

// Type is a type with its modifier, as in PostgreSQL (-1 for none).
type Type struct {
	OID OID
	Mod int32
}

// Value is one SQL value. It does not know its type: the plan does. The zero Value is NULL. Values are immutable.
type Value struct {
	n     int64
	s     string
	valid bool
}

// Null is SQL's NULL.
var Null Value

func (v Value) IsNull() bool { return !v.valid }

// NewInt makes a value of an integer type, oid, date, time or timestamp(tz), counted as PostgreSQL counts them.
func NewInt(n int64) Value { return Value{n: n, valid: true} }
func (v Value) Int() int64 { return v.n }

// NewText makes a value of a string type, bytea, json or unknown.
func NewText(s string) Value { return Value{s: s, valid: true} }
func (v Value) Text() string { return v.s }

// Env is the settings that text forms depend on.
type Env struct {
	Zone             *time.Location
	Now              time.Time // the transaction's start
	DateOrder        string    // MDY, DMY or YMD
	ExtraFloatDigits int
	Names            Names
}

// Names resolves the reg* types.
type Names interface {
	NameOf(regType, object OID) (string, bool)
	Lookup(regType OID, name string) (OID, error)
}

// The rest of the contract:
//
//	NewBool, Bool, NewFloat, Float, NewArray, Array, NewRecord, Record, NewTime(time.Time)
//	Info(OID) *TypeInfo; All() []*TypeInfo; ByName(string)    name, length, category, preferred, element and array OIDs
//	Format(Type) string                                        as format_type
//	Modifier(OID, []int32) (int32, error); ApplyMod(Type, Value, explicit bool) (Value, error)
//	ParseText(*Env, Type, string) (Value, error); AppendText(dst, *Env, OID, Value) []byte
//	ParseBinary(Type, []byte) (Value, error); AppendBinary(dst, OID, Value) []byte     also the stored cell
//	Decoder(OID) func([]byte) (Value, error)                   the fast path for stored cells
//	Comparer(OID) func(a, b Value) int; AppendHashKey(dst, OID, Value) []byte; Value.Size() int
