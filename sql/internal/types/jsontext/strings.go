package jsontext

import (
	"fmt"
	"strconv"
	"strings"
	"unicode/utf16"
	"unicode/utf8"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// A backslash and a letter stand for the byte at the same place.
const (
	escapeLetters = `"\bfnrt/`
	escapedBytes  = "\"\\\b\f\n\r\t/"
)

// AppendQuoted appends text as a JSON string.
func AppendQuoted(dst []byte, text string) []byte {
	dst = append(dst, '"')
	for _, c := range []byte(text) {
		if c >= ' ' && c != '"' && c != '\\' {
			dst = append(dst, c)
		} else if i := strings.IndexByte(escapedBytes, c); i >= 0 {
			dst = append(dst, '\\', escapeLetters[i])
		} else {
			dst = fmt.Appendf(dst, `\u%04x`, c)
		}
	}
	return append(dst, '"')
}

func hex4(text string) (rune, bool) {
	if len(text) < 4 {
		return 0, false
	}
	n, err := strconv.ParseUint(text[:4], 16, 16)
	return rune(n), err == nil
}

// Unquote returns a string's content, and any other value as it is. Though the value is valid JSON,
// it can name a character that text cannot hold.
func Unquote(value string) (string, error) {
	if value[0] != '"' {
		return value, nil
	}
	rest := value[1 : len(value)-1]
	var text []byte
	for {
		plain, escape, found := strings.Cut(rest, `\`)
		if !found && text == nil {
			return plain, nil
		}
		if text = append(text, plain...); !found {
			return string(text), nil
		}
		if escape[0] != 'u' {
			text, rest = append(text, escapedBytes[strings.IndexByte(escapeLetters, escape[0])]), escape[1:]
			continue
		}
		r, after, err := cutCodePoint(escape[1:])
		if err != nil {
			return "", err
		}
		text, rest = utf8.AppendRune(text, r), after
	}
}

// cutCodePoint reads what follows \u, which takes a second escape for a surrogate pair.
func cutCodePoint(text string) (r rune, rest string, err error) {
	r, _ = hex4(text)
	switch rest = text[4:]; {
	case r == 0:
		return 0, "", sqlerr.New(sqlerr.UntranslatableCharacter, "unsupported Unicode escape sequence").
			WithDetail(`\u0000 cannot be converted to text.`)
	case !utf16.IsSurrogate(r):
		return r, rest, nil
	}
	second, paired := strings.CutPrefix(rest, `\u`)
	low, _ := hex4(second)
	if r = utf16.DecodeRune(r, low); !paired || r == utf8.RuneError {
		return 0, "", invalid("Unicode low surrogate must follow a high surrogate.")
	}
	return r, second[4:], nil
}
