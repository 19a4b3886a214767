package pattern

import (
	"fmt"
	"regexp"
	"strconv"
	"strings"
	"unicode"
	"unicode/utf8"
)

// runeSet is pairs of a first and a last character.
type runeSet [][2]rune

func setOf(pairs string) (set runeSet) {
	for i := 0; i < len(pairs); i += 2 {
		set = append(set, [2]rune{rune(pairs[i]), rune(pairs[i+1])})
	}
	return set
}

// complement needs a set that is in order.
func (s runeSet) complement() (set runeSet) {
	from := rune(0)
	for _, pair := range s {
		set, from = append(set, [2]rune{from, pair[0] - 1}), pair[1]+1
	}
	return append(set, [2]rune{from, unicode.MaxRune})
}

var (
	namedClasses = map[string]string{
		"alnum": "09AZaz", "alpha": "AZaz", "ascii": "\x00\x7f", "blank": "\t\t  ", "cntrl": "\x00\x1f\x7f\x7f", "digit": "09", "graph": "!~",
		"lower": "az", "print": " ~", "punct": "!/:@[`{~", "space": "\t\r  ", "upper": "AZ", "word": "09AZ__az", "xdigit": "09AFaf",
	}
	classEscapes     = map[rune]string{'d': "digit", 's': "space", 'w': "word"}
	characterEscapes = map[rune]rune{'a': '\a', 'b': '\b', 'B': '\\', 'e': 0x1B, 'f': '\f', 'n': '\n', 'r': '\r', 't': '\t', 'v': '\v'}
	numericEscape    = regexp.MustCompile(`^(?:(u[[:xdigit:]]{4}|U[[:xdigit:]]{8}|x[[:xdigit:]]+)|[0-3][0-7]{0,2}|[4-7][0-7]?)`)
)

// escape reads what follows a backslash as a character or a class.
func (t *translator) escape() (runeSet, error) {
	if found := numericEscape.FindStringSubmatch(t.rest); found != nil {
		t.take(found[0])
		code, err := strconv.ParseInt(found[0], 8, 32)
		if found[1] != "" {
			code, err = strconv.ParseInt(found[1][1:], 16, 32)
		}
		if r := rune(code); err == nil && utf8.ValidRune(r) {
			return runeSet{{r, r}}, nil
		}
	} else if t.rest != "" {
		r := t.next()
		switch class := classEscapes[r|0x20]; {
		case class != "" && r >= 'a':
			return setOf(namedClasses[class]), nil
		case class != "" && r >= 'A':
			return setOf(namedClasses[class]).complement(), nil
		case characterEscapes[r] != 0:
			return runeSet{{characterEscapes[r], characterEscapes[r]}}, nil
		case r == 'c' && t.rest != "":
			r = t.next() & 0x1F
			return runeSet{{r, r}}, nil
		case r >= utf8.RuneSelf || !unicode.IsLetter(r) && !unicode.IsDigit(r):
			return runeSet{{r, r}}, nil
		}
	}
	return nil, invalid(`invalid escape \ sequence`)
}

func (t *translator) bracket() error {
	var set runeSet
	negated := t.take("^")
	for len(set) == 0 || !t.take("]") {
		item, err := t.bracketItem()
		if err == nil && len(t.rest) > 1 && t.rest[0] == '-' && t.rest[1] != ']' {
			t.next()
			var last runeSet
			if last, err = t.bracketItem(); err == nil && (!item.isSingle() || !last.isSingle() || item[0][0] > last[0][0]) {
				err = invalid("invalid character range")
			} else if err == nil {
				item[0][1] = last[0][0]
			}
		}
		if err != nil {
			return err
		}
		set = append(set, item...)
	}
	t.class(set, negated)
	return nil
}

func (s runeSet) isSingle() bool { return len(s) == 1 && s[0][0] == s[0][1] }

func (t *translator) bracketItem() (runeSet, error) {
	for _, mark := range []string{":", ".", "="} {
		if !t.take("[" + mark) {
			continue
		}
		name, rest, closed := strings.Cut(t.rest, mark+"]")
		r, size := utf8.DecodeRuneInString(name)
		switch t.rest = rest; {
		case !closed:
		case mark == ":" && namedClasses[name] != "":
			return setOf(namedClasses[name]), nil
		case mark == ":":
			return nil, invalid("invalid character class")
		case size != len(name) || name == "":
			return nil, invalid("invalid collating element")
		default:
			return runeSet{{r, r}}, nil
		}
	}
	switch {
	case t.rest == "":
		return nil, invalid("brackets [] not balanced")
	case t.take(`\`):
		return t.escape()
	}
	r := t.next()
	return runeSet{{r, r}}, nil
}

func (t *translator) literal(r rune) { t.class(runeSet{{r, r}}, false) }

// class emits a set, with the other case of its letters if case is ignored.
func (t *translator) class(set runeSet, negated bool) {
	for _, pair := range set {
		for _, a := range "aA" {
			if first, last := max(pair[0], a), min(pair[1], a+25); t.IgnoreCase && first <= last {
				set = append(set, [2]rune{first ^ 0x20, last ^ 0x20})
			}
		}
	}
	opening := "["
	if negated {
		if opening = "[^"; t.DotStopsAtEOL {
			set = append(set, [2]rune{'\n', '\n'})
		}
	}
	if len(set) == 0 {
		t.emit("(?s:.)")
		return
	}
	out := []byte(opening)
	for _, pair := range set {
		out = fmt.Appendf(out, `\x{%x}-\x{%x}`, pair[0], pair[1])
	}
	t.emit(string(out) + "]")
}
