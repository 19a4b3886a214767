package types

import (
	"fmt"
	"math/bits"
	"strings"
	"unicode/utf8"

	"github.com/glassdb/glassdb/sql/internal/charset"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// MaxNameLength is the length of the longest identifier, in bytes.
const MaxNameLength = 63

func textCodec() codec {
	return codec{
		parse:   func(_ *Env, text string) (Value, error) { return NewText(text), nil },
		format:  func(dst []byte, _ *Env, v Value) []byte { return append(dst, v.Text()...) },
		receive: receiveText,
		decode:  decodeText,
		send:    func(dst []byte, v Value) []byte { return append(dst, v.Text()...) },
		compare: func(a, b Value) int { return strings.Compare(a.Text(), b.Text()) },
		hash:    func(dst []byte, v Value) []byte { return hashString(dst, v.Text()) },
	}
}

func decodeText(cell []byte) (Value, error) { return NewText(string(cell)), nil }

func receiveText(data []byte) (Value, error) {
	if err := CheckUTF8(data); err != nil {
		return Null, err
	}
	return decodeText(data)
}

// CheckUTF8 refuses bytes that cannot be text: invalid UTF-8, or a zero byte.
func CheckUTF8(data []byte) error {
	if data = data[charset.ValidPrefix(data):]; len(data) == 0 {
		return nil
	}
	claimed := bits.LeadingZeros8(^data[0])
	if claimed < 2 || claimed > 4 {
		claimed = 1
	}
	return sqlerr.New(sqlerr.CharacterNotInRepertoire, `invalid byte sequence for encoding "UTF8": % #x`, data[:min(claimed, len(data))])
}

// bpcharCodec ignores trailing spaces when it compares.
func bpcharCodec() codec {
	c := textCodec()
	c.compare = func(a, b Value) int {
		return strings.Compare(strings.TrimRight(a.Text(), " "), strings.TrimRight(b.Text(), " "))
	}
	c.hash = func(dst []byte, v Value) []byte { return hashString(dst, strings.TrimRight(v.Text(), " ")) }
	return c
}

func nameCodec() codec {
	c := textCodec()
	c.parse = func(_ *Env, text string) (Value, error) { return NewText(TruncateName(text)), nil }
	c.receive = func(data []byte) (Value, error) {
		if len(data) > MaxNameLength {
			return Null, sqlerr.New(sqlerr.NameTooLong, "identifier too long").
				WithDetail("Identifier must be less than %d characters.", MaxNameLength+1)
		}
		return receiveText(data)
	}
	return c
}

// TruncateName cuts text to the length of an identifier, at the end of a character.
func TruncateName(text string) string {
	if len(text) <= MaxNameLength {
		return text
	}
	end := MaxNameLength
	for end > 0 && !utf8.RuneStart(text[end]) {
		end--
	}
	return text[:end]
}

// charCodec is for "char", whose value is a byte from 0 to 255.
func charCodec() codec {
	return codec{
		parse: func(_ *Env, text string) (Value, error) {
			if b, ok := octalEscape(text); ok && len(text) == 4 {
				return NewInt(int64(b)), nil
			}
			if text == "" {
				return NewInt(0), nil
			}
			return NewInt(int64(text[0])), nil
		},
		format: func(dst []byte, _ *Env, v Value) []byte {
			switch {
			case v.n == 0:
				return dst
			case v.n >= utf8.RuneSelf:
				return fmt.Appendf(dst, `\%03o`, v.n)
			}
			return append(dst, byte(v.n))
		},
		receive: func(data []byte) (Value, error) {
			if len(data) != 1 {
				return Null, wrongLength(len(data), 1)
			}
			return NewInt(int64(data[0])), nil
		},
		send:    sendByte,
		compare: compareInts,
		hash:    hashInt,
	}
}

func isSpace(c byte) bool { return c == ' ' || c >= '\t' && c <= '\r' }

// trimSpace removes ASCII white space from both ends.
func trimSpace(s string) string {
	s = skipSpace(s)
	for s != "" && isSpace(s[len(s)-1]) {
		s = s[:len(s)-1]
	}
	return s
}

func skipSpace(s string) string {
	for s != "" && isSpace(s[0]) {
		s = s[1:]
	}
	return s
}

// fitLength fits a string to varchar(n) or, with pad, to char(n). Only an explicit cast may cut more than spaces.
func fitLength(t Type, s string, pad, explicit bool) (Value, error) {
	limit, count := int(t.Mod-varHeader), 0
	if !pad && len(s) <= limit {
		return NewText(s), nil
	}
	for end := range s {
		if count == limit {
			if !explicit && strings.TrimRight(s[end:], " ") != "" {
				return Null, sqlerr.New(sqlerr.StringDataRightTruncation, "value too long for type %s", Format(t))
			}
			return NewText(s[:end]), nil
		}
		count++
	}
	if pad {
		s += strings.Repeat(" ", limit-count)
	}
	return NewText(s), nil
}

// LowerASCII folds a letter as an unquoted name's is folded: only A to Z change.
func LowerASCII(r rune) rune {
	if 'A' <= r && r <= 'Z' {
		return r + 'a' - 'A'
	}
	return r
}
