// Package jsontext reads, compares and rewrites JSON.
//
// A json value is its text as it was given. A jsonb value is its canonical text, which is what
// PostgreSQL prints: keys are unique and sorted by length and then by bytes, numbers have no
// exponent, and a space follows each comma and colon. Any part of a canonical text is canonical.
//
// Parse checks a text and indexes its values; a Node is one of them, and slices the text.
package jsontext

import (
	"fmt"
	"strings"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// maxDepth bounds nesting, and so every recursion in this package.
const maxDepth = 10_000

// entry locates a value. Entries are in the order of the text, so a container's parts follow it.
type entry struct {
	start, end int32
	next       int32 // the first entry that is not within this one
}

type document struct {
	text    string
	entries []entry
}

type parser struct {
	document
	at    int
	index bool
}

// Check refuses text that is not JSON.
func Check(text string) error {
	p := parser{document: document{text: text}}
	return p.parse()
}

// Parse checks a text and returns its outermost value.
func Parse(text string) (Node, error) {
	p := &parser{document: document{text, make([]entry, 0, min(len(text)/6+1, 1024))}, index: true}
	return Node{&p.document, 0}, p.parse()
}

func (p *parser) parse() error {
	if err := p.value(0); err != nil {
		return err
	}
	if p.peek(); p.at < len(p.text) {
		return p.expected("end of input")
	}
	return nil
}

// peek skips white space and returns the next byte, or 0 at the end.
func (p *parser) peek() byte {
	for ; p.at < len(p.text); p.at++ {
		if c := p.text[p.at]; c != ' ' && c != '\n' && c != '\t' && c != '\r' {
			return c
		}
	}
	return 0
}

func (p *parser) take(c byte) bool {
	if p.peek() != c {
		return false
	}
	p.at++
	return true
}

func (p *parser) value(depth int) (err error) {
	c, self := p.peek(), len(p.entries)
	if p.index {
		p.entries = append(p.entries, entry{start: int32(p.at)})
	}
	switch {
	case c != '[' && c != '{':
		err = p.scalar()
	case depth == maxDepth:
		err = sqlerr.New(sqlerr.StatementTooComplex, "stack depth limit exceeded").WithDetail("JSON can nest %d levels deep.", maxDepth)
	default:
		err = p.container(c, depth+1)
	}
	if p.index {
		p.entries[self].end, p.entries[self].next = int32(p.at), int32(len(p.entries))
	}
	return err
}

func (p *parser) container(open byte, depth int) error {
	closing := open + 2 // ] and } are each two after their opening
	if p.at++; p.take(closing) {
		return nil
	}
	for {
		if open == '{' {
			if err := p.key(depth); err != nil {
				return err
			}
		}
		if err := p.value(depth); err != nil || p.take(closing) {
			return err
		}
		if !p.take(',') {
			return p.expected(fmt.Sprintf(`"," or "%c"`, closing))
		}
	}
}

func (p *parser) key(depth int) error {
	if p.peek() != '"' {
		if strings.HasSuffix(strings.TrimRight(p.text[:p.at], " \t\r\n"), "{") {
			return p.expected(`string or "}"`)
		}
		return p.expected("string")
	}
	if err := p.value(depth); err != nil || p.take(':') {
		return err
	}
	return p.expected(`":"`)
}

func (p *parser) scalar() error {
	if p.peek() == '"' {
		return p.quoted()
	}
	word := p.word()
	if !isLiteral(word) {
		return p.expected("JSON value")
	}
	p.at += len(word)
	return nil
}

func isLiteral(word string) bool {
	return word == "true" || word == "false" || word == "null" || IsNumber(word)
}

// word returns the number or run of letters that comes next.
func (p *parser) word() string {
	rest := p.text[p.at:]
	end, _ := scanNumber(rest)
	for ; end < len(rest); end++ {
		if c := rest[end]; c < 0x80 && c != '_' && !isDigit(c) && (c|0x20 < 'a' || c|0x20 > 'z') {
			break
		}
	}
	return rest[:end]
}

func isDigit(c byte) bool { return c >= '0' && c <= '9' }

// IsNumber reports whether text is a number in JSON's grammar.
func IsNumber(text string) bool {
	end, valid := scanNumber(text)
	return valid && end == len(text)
}

func scanNumber(text string) (end int, valid bool) {
	take := func(a, b byte) bool {
		if end == len(text) || text[end] != a && text[end] != b {
			return false
		}
		end++
		return true
	}
	digits := func() bool {
		start := end
		for end < len(text) && isDigit(text[end]) {
			end++
		}
		return end > start
	}
	take('-', '-')
	if valid = take('0', '0') || digits(); end == 0 {
		return 0, false
	}
	if take('.', '.') {
		valid = digits() && valid
	}
	if take('e', 'E') {
		take('+', '-')
		valid = digits() && valid
	}
	return end, valid
}

func (p *parser) quoted() error {
	start := p.at
	for p.at++; p.at < len(p.text); p.at++ {
		switch c := p.text[p.at]; {
		case c == '"':
			p.at++
			return nil
		case c < ' ':
			return invalid("Character with value 0x%02x must be escaped.", c)
		case c == '\\' && p.at+1 < len(p.text):
			p.at++
			rest := p.text[p.at:]
			if _, ok := hex4(rest[1:]); rest[0] == 'u' && !ok {
				return invalid(`"\u" must be followed by four hexadecimal digits.`)
			} else if rest[0] != 'u' && strings.IndexByte(escapeLetters, rest[0]) < 0 {
				return invalid(`Escape sequence "\%.1s" is invalid.`, rest)
			}
		}
	}
	return invalid(`Token "%s" is invalid.`, p.text[start:])
}

func invalid(format string, args ...any) error {
	return sqlerr.New(sqlerr.InvalidTextRepresentation, "invalid input syntax for type json").WithDetail(format, args...)
}

func (p *parser) expected(what string) error {
	c, start := p.peek(), p.at
	found := p.word()
	switch {
	case p.at == len(p.text):
		return invalid("The input string ended unexpectedly.")
	case c == '"':
		if err := p.quoted(); err != nil {
			return err
		}
		found = p.text[start:p.at]
	case strings.IndexByte("[]{},:", c) >= 0:
		found = string(c)
	case !isLiteral(found):
		return invalid(`Token "%s" is invalid.`, p.text[start:start+max(len(found), 1)])
	}
	return invalid(`Expected %s, but found "%s".`, what, found)
}
