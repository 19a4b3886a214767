// Package copyfmt reads and writes COPY's three formats: text, CSV and binary.
//
// It knows rows as lists of fields, and nothing of tables or types. A Reader
// gives each field as UTF-8 with quotes and escapes undone, or in the binary
// format as the bytes sent. It holds one row at a time, and refuses a row
// longer than its limit, so endless input costs bounded memory.
//
// The rules are PostgreSQL 15's, with two additions for files as people save
// them. A UTF-8 byte-order mark is dropped, and overrides the stated encoding.
// A title above the header is refused, where PostgreSQL would skip the title
// and store the header as a row.
package copyfmt

import "github.com/glassdb/glassdb/sql/internal/charset"

// Kind is one of COPY's formats.
type Kind byte

// The formats.
const (
	Text Kind = iota
	CSV
	Binary
)

// Header says what the first line is.
type Header byte

// The ways to treat the first line.
const (
	NoHeader    Header = iota
	WithHeader         // skipped on input, written on output
	MatchHeader        // must name the columns, in order
)

// Column is a column of the file, with its CSV options.
type Column struct {
	Name         string
	ForceQuote   bool // on output, quote all but NULL
	ForceNotNull bool // on input, the null string is an ordinary value
	ForceNull    bool // on input, the null string is NULL even in quotes
}

// Format describes a file. Delimiter, Quote and Escape are ASCII.
type Format struct {
	Kind                     Kind
	Columns                  []Column
	Header                   Header
	Delimiter, Quote, Escape byte
	Null                     string
	Charset                  *charset.Charset
}

// Field is one value of a row.
type Field struct {
	Data string
	Null bool
}

const (
	binarySignature = "PGCOPY\n\xff\r\n\x00"
	utf8Mark        = "\xef\xbb\xbf"
)
