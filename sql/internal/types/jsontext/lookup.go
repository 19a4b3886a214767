package jsontext

import "strings"

// Lookup returns the text of a key's value in a canonical text. It is Get without the cost of
// Parse, for the filters that run on every row.
func Lookup(canonical, name string) (value string, found bool) {
	var buffer [64]byte
	key := append(AppendQuoted(buffer[:0], name), ": "...)
	rest, more := strings.CutPrefix(canonical, "{")
	for more {
		member := rest[:memberLength(rest)]
		if len(member) > len(key) && member[:len(key)] == string(key) {
			return member[len(key):], true
		}
		rest, more = strings.CutPrefix(rest[len(member):], ", ")
	}
	return "", false
}

// memberLength finds the comma or brace that ends the member that text starts with.
func memberLength(text string) int {
	depth := 0
	for i := 0; i < len(text); i++ {
		switch c := text[i]; {
		case c == '"':
			for i++; i < len(text) && text[i] != '"'; i++ {
				if text[i] == '\\' {
					i++
				}
			}
		case c == '{' || c == '[':
			depth++
		case depth == 0 && (c == ',' || c == '}'):
			return i
		case c == '}' || c == ']':
			depth--
		}
	}
	return len(text)
}
