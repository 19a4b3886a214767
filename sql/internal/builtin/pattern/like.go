// Package pattern matches text against LIKE patterns, SIMILAR TO patterns and PostgreSQL's regular
// expressions, under collation C: only ASCII letters have a case or belong to a class.
//
// LIKE is matched directly. SIMILAR TO is rewritten as a regular expression. A regular expression
// is translated for Go's linear-time engine or, if it needs back references or lookaround, for a
// backtracking engine with a time limit.
package pattern

import (
	"strings"
	"unicode/utf8"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Lower returns s with its ASCII letters in lower case.
func Lower(s string) string { return swapCase(s, 'A') }

// Upper returns s with its ASCII letters in upper case.
func Upper(s string) string { return swapCase(s, 'a') }

// swapCase changes the case of the 26 letters from first.
func swapCase(s string, first byte) string {
	var out []byte
	for i := range len(s) {
		if s[i]-first < 26 {
			if out == nil {
				out = []byte(s)
			}
			out[i] ^= 'a' - 'A'
		}
	}
	if out == nil {
		return s
	}
	return string(out)
}

// Offset returns where the first count characters of s end, or its length if it has fewer.
func Offset(s string, count int64) int {
	for i := range s {
		if count--; count < 0 {
			return i
		}
	}
	return len(s)
}

// Like is the settings of a LIKE match.
type Like struct {
	Bytes       bool         // _ matches a byte, not a character
	Interrupted func() error // called now and then, since a match can take quadratic time
}

// Match reports whether a pattern, whose escape is the backslash, matches all of s.
// After a mismatch only the last % needs to take more, so there is no recursion.
func (l Like) Match(s, pattern string) (bool, error) {
	var retryText, retryPattern string
	for steps := 1; s != ""; steps++ {
		if steps%(1<<20) == 0 {
			if err := l.Interrupted(); err != nil {
				return false, err
			}
		}
		literal := strings.TrimPrefix(pattern, `\`)
		switch {
		case pattern == `\`:
			return false, sqlerr.New(sqlerr.InvalidEscapeSequence, "LIKE pattern must not end with escape character")
		case pattern == "%":
			return true, nil
		case pattern != "" && pattern[0] == '%':
			pattern = pattern[1:]
			retryText, retryPattern = s, pattern
		case pattern != "" && pattern[0] == '_':
			s, pattern = l.skip(s), pattern[1:]
		case literal != "" && literal[0] == s[0]:
			s, pattern = s[1:], literal[1:]
		case retryPattern == "":
			return false, nil
		default:
			retryText = l.skip(retryText)
			if c := retryPattern[0]; c != '%' && c != '_' && c != '\\' {
				next := strings.IndexByte(retryText, c)
				if next < 0 {
					return false, nil
				}
				retryText = retryText[next:]
			}
			s, pattern = retryText, retryPattern
		}
	}
	return strings.TrimLeft(pattern, "%") == "", nil
}

func (l Like) skip(s string) string {
	size := 1
	if !l.Bytes {
		_, size = utf8.DecodeRuneInString(s)
	}
	return s[size:]
}

func invalidEscape() error {
	return sqlerr.New(sqlerr.InvalidEscapeSequence, "invalid escape string").WithHint("Escape string must be empty or one character.")
}

// Escape rewrites a pattern that has another escape, or none, to use the backslash.
func (l Like) Escape(pattern, escape string) (string, error) {
	if escape != "" && l.skip(escape) != "" {
		return "", invalidEscape()
	}
	var out strings.Builder
	for escaped := false; pattern != ""; {
		rest := l.skip(pattern)
		c := pattern[:len(pattern)-len(rest)]
		switch {
		case escaped:
			escaped = false
		case c == escape:
			c, escaped = `\`, true
		case c == `\`:
			c = `\\`
		}
		out.WriteString(c)
		pattern = rest
	}
	return out.String(), nil
}

// Similar rewrites a SIMILAR TO pattern as a regular expression. The part between two escaped double quotes is its one group.
func Similar(pattern, escape string) (string, error) {
	if utf8.RuneCountInString(escape) > 1 {
		return "", invalidEscape()
	}
	separators := []string{"){1,1}?(", "){1,1}(?:"}
	out := []byte("^(?:")
	escaped, classDepth, classStart := false, 0, 0
	for _, r := range pattern {
		c := string(r)
		switch {
		case escaped && r == '"' && classDepth == 0:
			if len(separators) == 0 {
				return "", sqlerr.New(sqlerr.InvalidUseOfEscapeCharacter,
					"SQL regular expression may not contain more than two escape-double-quote separators")
			}
			c, separators, escaped = separators[0], separators[1:], false
		case escaped:
			c, escaped = `\`+c, false
		case c == escape:
			c, escaped = "", true
		case r == '\\':
			c = `\\`
		case r == '[':
			if classDepth++; classDepth == 1 {
				classStart = len(out) + 1
			}
		case classDepth > 0:
			if r == ']' && len(out) > classStart && string(out[classStart:]) != "^" {
				classDepth--
			}
		case r == '%':
			c = ".*"
		case r == '_':
			c = "."
		case r == '(':
			c = "(?:"
		case r == '.' || r == '^' || r == '$':
			c = `\` + c
		}
		out = append(out, c...)
	}
	return string(out) + ")$", nil
}
