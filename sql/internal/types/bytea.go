package types

import (
	"cmp"
	"encoding/binary"
	"encoding/hex"
	"fmt"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

func byteaCodec() codec {
	c := textCodec()
	c.receive = decodeText
	c.parse = func(_ *Env, text string) (Value, error) {
		if digits, ok := strings.CutPrefix(text, `\x`); ok {
			return ParseHex(digits)
		}
		return ParseEscaped(text)
	}
	c.format = func(dst []byte, env *Env, v Value) []byte {
		if !env.ByteaEscape {
			return hex.AppendEncode(append(dst, `\x`...), []byte(v.Text()))
		}
		return AppendEscaped(dst, v.Text(), func(b byte) bool { return b < ' ' || b > '~' })
	}
	return c
}

// ParseHex reads a bytea from pairs of hexadecimal digits, which white space may separate.
func ParseHex(text string) (Value, error) {
	data := make([]byte, 0, len(text)/2)
	for text = skipSpace(text); text != ""; text = skipSpace(text[2:]) {
		var b byte
		for i := range 2 {
			if i == len(text) {
				return Null, sqlerr.New(sqlerr.InvalidParameterValue, "invalid hexadecimal data: odd number of digits")
			}
			digit, ok := hexDigit(text[i])
			if !ok {
				r, _ := utf8.DecodeRuneInString(text[i:])
				return Null, sqlerr.New(sqlerr.InvalidParameterValue, `invalid hexadecimal digit: "%c"`, r)
			}
			b = b<<4 | digit
		}
		data = append(data, b)
	}
	return NewText(string(data)), nil
}

func hexDigit(c byte) (byte, bool) {
	switch lower := c | 0x20; {
	case c >= '0' && c <= '9':
		return c - '0', true
	case lower >= 'a' && lower <= 'f':
		return lower - 'a' + 10, true
	}
	return 0, false
}

// ParseEscaped reads a bytea in which a backslash starts three octal digits or another backslash.
func ParseEscaped(text string) (Value, error) {
	data := make([]byte, 0, len(text))
	for text != "" {
		b, width := text[0], 1
		if escaped, ok := octalEscape(text); ok {
			b, width = escaped, 4
		} else if strings.HasPrefix(text, `\\`) {
			width = 2
		} else if b == '\\' {
			return Null, sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid input syntax for type bytea")
		}
		data, text = append(data, b), text[width:]
	}
	return NewText(string(data)), nil
}

// AppendEscaped is the inverse of ParseEscaped; inOctal picks the bytes to escape.
func AppendEscaped(dst []byte, data string, inOctal func(byte) bool) []byte {
	for _, b := range []byte(data) {
		switch {
		case b == '\\':
			dst = append(dst, `\\`...)
		case inOctal(b):
			dst = fmt.Appendf(dst, `\%03o`, b)
		default:
			dst = append(dst, b)
		}
	}
	return dst
}

func octalEscape(text string) (byte, bool) {
	if len(text) < 4 || text[0] != '\\' {
		return 0, false
	}
	n, err := strconv.ParseUint(text[1:4], 8, 8)
	return byte(n), err == nil
}

// NewUUID makes a uuid.
func NewUUID(id [16]byte) Value {
	return Value{n: int64(binary.BigEndian.Uint64(id[:])), m: int64(binary.BigEndian.Uint64(id[8:])), kind: kindWords}
}

func uuidCodec() codec {
	return codec{
		parse: parseUUID,
		format: func(dst []byte, _ *Env, v Value) []byte {
			id := sendUUID(make([]byte, 0, 16), v)
			for _, width := range [...]int{4, 2, 2, 2} {
				dst, id = append(hex.AppendEncode(dst, id[:width]), '-'), id[width:]
			}
			return hex.AppendEncode(dst, id)
		},
		receive: func(data []byte) (Value, error) {
			if len(data) != 16 {
				return Null, wrongLength(len(data), 16)
			}
			return NewUUID([16]byte(data)), nil
		},
		send: sendUUID,
		compare: func(a, b Value) int {
			return cmp.Or(cmp.Compare(uint64(a.n), uint64(b.n)), cmp.Compare(uint64(a.m), uint64(b.m)))
		},
		hash: sendUUID,
	}
}

func sendUUID(dst []byte, v Value) []byte {
	return binary.BigEndian.AppendUint64(sendInt64(dst, v), uint64(v.m))
}

// parseUUID takes 32 digits, in braces or not, with an optional hyphen after any group of four.
func parseUUID(_ *Env, text string) (Value, error) {
	var id [16]byte
	rest := text
	if len(rest) >= 2 && rest[0] == '{' && rest[len(rest)-1] == '}' {
		rest = rest[1 : len(rest)-1]
	}
	for i := 0; i < len(id); i += 2 {
		if i > 0 {
			rest = strings.TrimPrefix(rest, "-")
		}
		if len(rest) < 4 {
			return Null, invalidText("uuid", text)
		}
		if _, err := hex.Decode(id[i:], []byte(rest[:4])); err != nil {
			return Null, invalidText("uuid", text)
		}
		rest = rest[4:]
	}
	if rest != "" {
		return Null, invalidText("uuid", text)
	}
	return NewUUID(id), nil
}
