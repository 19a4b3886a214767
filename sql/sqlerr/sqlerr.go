// Package sqlerr is an error as a PostgreSQL client sees it: a SQLSTATE, a
// message, and the fields that say where and why. Codes are the constants of
// this package, named as in PostgreSQL's table of error codes.
package sqlerr

import "fmt"

// Code is a SQLSTATE.
type Code string

// Error is an error or a notice.
type Error struct {
	Code     Code
	Severity string // empty means ERROR
	Message  string
	Detail   string
	Hint     string
	Where    string
	// Offset is 1 plus the byte offset into the query text, or 0 for none.
	Offset                                      int
	Schema, Table, Column, DataType, Constraint string
}

func (e *Error) Error() string { return e.Message }

// New returns an error with a formatted message.
func New(code Code, format string, args ...any) *Error {
	return &Error{Code: code, Message: fmt.Sprintf(format, args...)}
}

// Unsupported returns the error that names a feature outside the dialect.
func Unsupported(feature string) *Error {
	return New(FeatureNotSupported, "%s is not supported", feature)
}

// At places e at a parse node's location, unless it has a place already.
func (e *Error) At(location int32) *Error {
	if e.Offset == 0 && location >= 0 {
		e.Offset = int(location) + 1
	}
	return e
}

// WithDetail sets the detail field.
func (e *Error) WithDetail(format string, args ...any) *Error {
	e.Detail = fmt.Sprintf(format, args...)
	return e
}

// WithHint sets the hint field.
func (e *Error) WithHint(format string, args ...any) *Error {
	e.Hint = fmt.Sprintf(format, args...)
	return e
}
