package copyfmt

import (
	"errors"
	"strings"
)

var errOpenQuote = errors.New("unterminated CSV quoted field")

// splitter cuts a line into fields. Those with no quotes or escapes share the line's bytes.
type splitter struct {
	format  *Format
	fields  []Field
	scratch []byte
	arena   arena
}

// split fills s.fields, stopping at one more than the format has columns. On an error they are the fields before the bad one.
func (s *splitter) split(line string) error {
	s.fields = s.fields[:0]
	for len(s.fields) <= len(s.format.Columns) {
		cut := s.cutText
		if s.format.Kind == CSV {
			cut = s.cutCSV
		}
		field, length, err := cut(line)
		if err != nil {
			return err
		}
		s.fields = append(s.fields, field)
		if length == len(line) {
			break
		}
		line = line[length+1:]
	}
	return nil
}

// plainLength returns the length of the field at the start of line, up to the byte that would need decoding.
func (s *splitter) plainLength(line string, special byte) (length int, whole bool) {
	for i, delimiter := 0, s.format.Delimiter; i < len(line); i++ {
		if c := line[i]; c == delimiter || c == special {
			return i, c == delimiter
		}
	}
	return len(line), true
}

func (s *splitter) cutText(line string) (field Field, length int, err error) {
	i, whole := s.plainLength(line, '\\')
	if whole {
		return Field{line[:i], line[:i] == s.format.Null}, i, nil
	}
	s.scratch = append(s.scratch[:0], line[:i]...)
	for i < len(line) && line[i] != s.format.Delimiter {
		c := line[i]
		if i++; c == '\\' {
			if i == len(line) {
				break
			}
			var used int
			c, used = unescape(line[i:])
			i += used
		}
		s.scratch = append(s.scratch, c)
	}
	if line[:i] == s.format.Null {
		return Field{Null: true}, i, nil
	}
	if _, err := checkUTF8(s.scratch); err != nil { // a numeric escape can spell any byte
		return Field{}, 0, err
	}
	return Field{Data: s.arena.keep(s.scratch)}, i, nil
}

// The control characters that the text format writes as a backslash and a letter.
const (
	controls       = "\b\f\n\r\t\v"
	controlLetters = "bfnrtv"
)

// unescape decodes the escape that follows a backslash.
func unescape(text string) (c byte, used int) {
	if c, used := leadingNumber(text, 8, 3); used > 0 {
		return c, used
	}
	if text[0] == 'x' {
		if c, used := leadingNumber(text[1:], 16, 2); used > 0 {
			return c, used + 1
		}
	}
	if i := strings.IndexByte(controlLetters, text[0]); i >= 0 {
		return controls[i], 1
	}
	return text[0], 1
}

func leadingNumber(text string, base, maxDigits int) (value byte, digits int) {
	for ; digits < min(maxDigits, len(text)); digits++ {
		c := text[digits]
		if 'A' <= c && c <= 'F' {
			c += 'a' - 'A'
		}
		digit := strings.IndexByte("0123456789abcdef"[:base], c)
		if digit < 0 {
			break
		}
		value = value*byte(base) + byte(digit)
	}
	return value, digits
}

func (s *splitter) cutCSV(line string) (field Field, length int, err error) {
	f := s.format
	i, whole := s.plainLength(line, f.Quote)
	if whole {
		return Field{line[:i], line[:i] == f.Null}, i, nil
	}
	s.scratch = append(s.scratch[:0], line[:i]...)
	quoted := false
	for ; i < len(line) && (quoted || line[i] != f.Delimiter); i++ {
		switch c := line[i]; {
		case quoted && c == f.Escape && i+1 < len(line) && (line[i+1] == f.Quote || line[i+1] == f.Escape):
			i++
			s.scratch = append(s.scratch, line[i])
		case c == f.Quote:
			quoted = !quoted
		default:
			s.scratch = append(s.scratch, c)
		}
	}
	if quoted {
		return Field{}, 0, errOpenQuote
	}
	return Field{Data: s.arena.keep(s.scratch)}, i, nil
}
