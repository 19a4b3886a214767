package types

import (
	"bytes"
	"cmp"
	"fmt"
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

const whiteSpace = " \t\n\v\f\r"

func appendArray(dst []byte, env *Env, element codec, v Value) []byte {
	if lower := significantLower(v); lower != 1 {
		dst = fmt.Appendf(dst, "[%d:%d]=", lower, lower+len(v.Array())-1)
	}
	dst = append(dst, '{')
	for i, e := range v.Array() {
		if i > 0 {
			dst = append(dst, ',')
		}
		if e.IsNull() {
			dst = append(dst, "NULL"...)
			continue
		}
		start := len(dst)
		dst = element.format(dst, env, e)
		if text := dst[start:]; len(text) == 0 || bytes.ContainsAny(text, `{},"\`+whiteSpace) || bytes.EqualFold(text, []byte("NULL")) {
			dst = quoteTail(dst, start, '\\')
		}
	}
	return append(dst, '}')
}

// quoteTail puts dst[start:] in double quotes, doubling backslashes and putting escape before each quote.
func quoteTail(dst []byte, start int, escape byte) []byte {
	text := string(dst[start:])
	dst = append(dst[:start], '"')
	for _, c := range []byte(text) {
		switch c {
		case '"':
			dst = append(dst, escape)
		case '\\':
			dst = append(dst, c)
		}
		dst = append(dst, c)
	}
	return append(dst, '"')
}

// arrayScanner reads an array literal.
type arrayScanner struct {
	literal, rest string
}

// arrayItem is an element's text, with quotes and escapes removed.
type arrayItem struct {
	text string
	null bool
}

func (s *arrayScanner) malformed(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, `malformed array literal: "%s"`, s.literal).WithDetail(format, args...)
}

// take skips white space, then c if it comes next.
func (s *arrayScanner) take(c byte) bool {
	if s.rest = skipSpace(s.rest); s.rest == "" || s.rest[0] != c {
		return false
	}
	s.rest = s.rest[1:]
	return true
}

func parseArray(env *Env, element codec, literal string) (Value, error) {
	s := arrayScanner{literal, literal}
	lower, count, err := s.bounds()
	if err != nil {
		return Null, err
	}
	items, err := s.items()
	if err != nil {
		return Null, err
	}
	if count >= 0 && count != len(items) {
		return Null, s.malformed("Specified array dimensions do not match array contents.")
	}
	elements := make([]Value, len(items))
	for i, item := range items {
		if item.null {
			continue
		}
		if elements[i], err = element.parse(env, item.text); err != nil {
			return Null, err
		}
	}
	return NewArrayFrom(lower, elements), CheckBounds(int64(lower), int64(len(items)))
}

// bounds reads an optional "[lower:upper]=". Without one, count is -1.
func (s *arrayScanner) bounds() (lower, count int, err error) {
	if !s.take('[') {
		return 1, -1, nil
	}
	inside, rest, closed := strings.Cut(s.rest, "]")
	first, last, hasLower := strings.Cut(inside, ":")
	if !hasLower {
		first, last = "1", first
	}
	from, errFrom := strconv.ParseInt(first, 10, 32)
	to, errTo := strconv.ParseInt(last, 10, 32)
	switch s.rest = rest; {
	case !closed || errFrom != nil || errTo != nil:
		err = s.malformed(`"[" must introduce explicitly-specified array dimensions.`)
	case to < from:
		err = sqlerr.New(sqlerr.ArraySubscriptError, "upper bound cannot be less than lower bound")
	case s.take('['):
		err = MultiDimensional()
	case !s.take('='):
		err = s.malformed(`Missing "=" after array dimensions.`)
	}
	return int(from), int(to - from + 1), err
}

func (s *arrayScanner) items() ([]arrayItem, error) {
	if !s.take('{') {
		return nil, s.malformed(`Array value must start with "{" or dimension information.`)
	}
	if s.take('{') {
		return nil, MultiDimensional()
	}
	var items []arrayItem
	for !s.take('}') {
		if len(items) > 0 && !s.take(',') {
			return nil, s.unexpected()
		}
		item, err := s.item()
		if err = cmp.Or(err, CheckElements(int64(len(items)+1))); err != nil {
			return nil, err
		}
		items = append(items, item)
	}
	if skipSpace(s.rest) != "" {
		return nil, s.malformed("Junk after closing right brace.")
	}
	return items, nil
}

func (s *arrayScanner) unexpected() error {
	switch {
	case s.rest == "":
		return s.malformed("Unexpected end of input.")
	case strings.ContainsAny(s.rest[:1], `{},\`):
		return s.malformed(`Unexpected "%c" character.`, s.rest[0])
	}
	return s.malformed("Unexpected array element.")
}

func (s *arrayScanner) item() (arrayItem, error) {
	quoted := s.take('"')
	var text []byte
	significant, escaped := 0, false // trailing white space counts only if it is quoted or escaped
	for ; s.rest != ""; s.rest = s.rest[1:] {
		c := s.rest[0]
		switch {
		case c == '\\' && len(s.rest) > 1:
			s.rest, escaped = s.rest[1:], true
			text = append(text, s.rest[0])
			significant = len(text)
		case quoted && c == '"':
			s.rest = s.rest[1:]
			return arrayItem{text: string(text)}, nil
		case !quoted && (c == ',' || c == '}') && significant > 0:
			word := string(text[:significant])
			return arrayItem{text: word, null: !escaped && strings.EqualFold(word, "NULL")}, nil
		case !quoted && strings.IndexByte(`{},"`, c) >= 0:
			return arrayItem{}, s.unexpected()
		default:
			if text = append(text, c); !isSpace(c) {
				significant = len(text)
			}
		}
	}
	return arrayItem{}, s.unexpected()
}
