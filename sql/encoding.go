package sql

import (
	"slices"
	"strings"
	"unicode/utf8"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// decode returns the client's text as checked UTF-8.
func (s *Session) decode(text string) (string, error) {
	if c := s.settings.Charset; c.Converts() {
		decoded, err := c.Decode(nil, []byte(text))
		if err != nil {
			return "", err
		}
		text = string(decoded)
	}
	return text, checkText(text)
}

func checkText(text string) error {
	if utf8.ValidString(text) && strings.IndexByte(text, 0) < 0 {
		return nil
	}
	for {
		r, size := utf8.DecodeRuneInString(text)
		if r == 0 || r == utf8.RuneError && size == 1 {
			return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": 0x%02x`, text[0])
		}
		text = text[size:]
	}
}

// encodeLossy converts a name or a message, which must get through even if a character cannot.
func (s *Session) encodeLossy(text string) string {
	c := s.settings.Charset
	if !c.Converts() {
		return text
	}
	var encoded []byte
	for _, r := range text {
		var err error
		if encoded, err = c.Encode(encoded, utf8.AppendRune(nil, r)); err != nil {
			encoded = append(encoded, '?')
		}
	}
	return string(encoded)
}

// isText reports whether a type's binary form is text, which the client's encoding applies to.
func isText(oid types.OID) bool {
	return types.CategoryOf(oid) == types.CategoryString || oid == types.JSON || oid == types.JSONB || oid == types.Unknown
}

func (s *Session) appendConverted(dst []byte, oid types.OID, v types.Value, binary bool) ([]byte, error) {
	c := s.settings.Charset
	switch {
	case !binary:
		return c.Encode(dst, types.AppendText(nil, &s.env, oid, v))
	case isText(oid):
		return c.Encode(dst, types.AppendBinary(nil, oid, v))
	case isText(types.ElemOf(oid)):
		elements := slices.Clone(v.Array())
		for i, element := range elements {
			encoded, err := c.Encode(nil, []byte(element.Text()))
			if err != nil {
				return dst, err
			}
			if !element.IsNull() {
				elements[i] = types.NewText(string(encoded))
			}
		}
		v = types.NewArrayFrom(v.Lower(), elements)
	}
	return types.AppendBinary(dst, oid, v), nil
}

// readParameter reads a parameter as the client sent it.
func (s *Session) readParameter(oid types.OID, data []byte, binary bool) (v types.Value, err error) {
	if data == nil {
		return types.Null, nil
	}
	if !binary {
		text, err := s.decode(string(data))
		if err != nil {
			return types.Null, err
		}
		return types.ParseText(&s.env, types.Of(oid), text)
	}
	if c := s.settings.Charset; c.Converts() && isText(oid) {
		if data, err = c.Decode(nil, data); err != nil {
			return types.Null, err
		}
	} else if c.Converts() && isText(types.ElemOf(oid)) {
		return types.Null, sqlerr.Unsupported("a binary array of text in a client encoding other than UTF8")
	}
	return types.ParseBinary(types.Of(oid), data)
}
