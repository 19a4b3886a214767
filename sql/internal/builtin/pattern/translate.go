package pattern

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"unicode/utf8"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

const (
	maxRepeat  = 255
	maxNesting = 500
	maxSize    = 100_000
	wordClass  = `[0-9A-Za-z_]`
	wordStart  = `(?<!` + wordClass + `)(?=` + wordClass + `)`
	wordEnd    = `(?<=` + wordClass + `)(?!` + wordClass + `)`
)

// piece is part of a translation. Quantifiers stay apart, since their greed is settled last.
type piece struct {
	text       string
	quantifier bool
	lazy       bool
}

// translator rewrites an expression in syntax that both engines read alike.
type translator struct {
	Options
	rest string

	pieces []piece
	size   int // of the pieces, with bounded repeats written out
	groups int
	closed []int // the groups that back references may name
	// The first and outermost quantifier or alternation decides whether the whole match is as short or as long as possible.
	decided, shortest bool
	decidedAt         int // the piece that its operand starts at
	backtracks        bool
}

func (t *translator) emit(text string) {
	t.pieces = append(t.pieces, piece{text: text})
	t.size++
}

func (t *translator) take(prefix string) (found bool) {
	t.rest, found = strings.CutPrefix(t.rest, prefix)
	return found
}

func (t *translator) next() rune {
	r, size := utf8.DecodeRuneInString(t.rest)
	t.rest = t.rest[size:]
	return r
}

func (t *translator) prefer(operandStart int, shortest bool) {
	if !t.decided || operandStart <= t.decidedAt {
		t.decided, t.shortest, t.decidedAt = true, shortest, operandStart
	}
}

func (t *translator) source(allLazy bool) string {
	var out strings.Builder
	for _, p := range t.pieces {
		text := p.text
		switch { // the backtracking engine's own boundaries would count all of Unicode's letters
		case t.backtracks && text == `\b`:
			text = `(?:` + wordStart + `|` + wordEnd + `)`
		case t.backtracks && text == `\B`:
			text = `(?!` + wordStart + `|` + wordEnd + `)`
		}
		if out.WriteString(text); p.quantifier && (p.lazy || allLazy) {
			out.WriteByte('?')
		}
	}
	return out.String()
}

var embeddedOptions = regexp.MustCompile(`^\(\?([a-zA-Z]+)\)`)

func (t *translator) translate() error {
	if t.Literal = t.Literal || t.take("***="); !t.Literal {
		t.take("***:")
		if found := embeddedOptions.FindStringSubmatch(t.rest); found != nil {
			t.take(found[0])
			for _, flag := range found[1] {
				if flag == 'b' || flag == 'e' {
					return sqlerr.Unsupported("a basic or extended POSIX regular expression")
				} else if !t.Set(flag) {
					return invalid("invalid embedded option")
				}
			}
		}
	}
	for t.Literal && t.rest != "" {
		t.literal(t.next())
	}
	if err := t.branches(0, false); err != nil || t.rest == "" {
		return err
	}
	return invalid("parentheses () not balanced")
}

func (t *translator) skipComments() {
	for {
		switch {
		case t.take("(?#"):
			_, t.rest, _ = strings.Cut(t.rest, ")")
		case t.Expanded && t.take("#"):
			_, t.rest, _ = strings.Cut(t.rest, "\n")
		case t.Expanded && t.rest != "" && strings.IndexByte(" \t\n\v\f\r", t.rest[0]) >= 0:
			t.next()
		default:
			return
		}
	}
}

// branches translates up to a closing parenthesis or the end.
func (t *translator) branches(depth int, inLookaround bool) error {
	if depth > maxNesting {
		return tooComplex()
	}
	first := len(t.pieces)
	for t.skipComments(); t.rest != "" && t.rest[0] != ')'; t.skipComments() {
		if t.take("|") {
			t.emit("|")
			t.prefer(first-1, false) // at the parenthesis, so before any quantifier within
			continue
		}
		start, sizeBefore := len(t.pieces), t.size
		repeatable, err := t.atom(depth, inLookaround)
		if t.skipComments(); err == nil && repeatable && t.atQuantifier() {
			err = t.quantifier(start, t.size-sizeBefore)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (t *translator) atQuantifier() bool {
	return t.rest != "" && strings.IndexByte("*+?", t.rest[0]) >= 0 ||
		len(t.rest) > 1 && t.rest[0] == '{' && t.rest[1] >= '0' && t.rest[1] <= '9'
}

var bound = regexp.MustCompile(`^\{(\d+)(,?)(\d*)(.?)`)

func (t *translator) quantifier(atomStart, atomSize int) error {
	p, fixed := piece{text: t.rest[:1], quantifier: true}, false
	if found := bound.FindStringSubmatch(t.rest); found != nil {
		least, _ := strconv.Atoi(found[1])
		most, _ := strconv.Atoi(found[3])
		switch {
		case found[4] == "":
			return invalid("braces {} not balanced")
		case found[4] != "}" || max(least, most) > maxRepeat || found[3] != "" && most < least:
			return invalid("invalid repetition count(s)")
		}
		p.text, fixed = found[0], found[2] == ""
		if t.size += atomSize * max(least, most); t.size > maxSize {
			return tooComplex()
		}
	}
	t.take(p.text)
	if p.lazy = t.take("?"); p.lazy && p.text == "{1,1}" { // its only use is to make its atom lazy
		for i := atomStart; i < len(t.pieces); i++ {
			t.pieces[i].lazy = true
		}
	}
	if t.pieces = append(t.pieces, p); !fixed {
		t.prefer(atomStart, p.lazy)
	}
	return nil
}

func (t *translator) constraint(text string, backtracks bool) (repeatable bool, err error) {
	t.emit(text)
	t.backtracks = t.backtracks || backtracks
	return false, nil
}

func (t *translator) atom(depth int, inLookaround bool) (repeatable bool, err error) {
	switch {
	case t.atQuantifier():
		return false, invalid("quantifier operand invalid")
	case t.take("("):
		return t.group(depth+1, inLookaround)
	case t.take(`[[:<:]]`), t.take(`\m`):
		return t.constraint(wordStart, true)
	case t.take(`[[:>:]]`), t.take(`\M`):
		return t.constraint(wordEnd, true)
	case t.take(`\y`):
		return t.constraint(`\b`, false)
	case t.take(`\Y`):
		return t.constraint(`\B`, false)
	case t.AnchorsAtEOL && (t.rest[0] == '^' || t.rest[0] == '$'):
		return t.constraint("(?m:"+string(t.next())+")", false)
	case t.take("^"), t.take(`\A`):
		return t.constraint(`\A`, false)
	case t.take("$"), t.take(`\Z`):
		return t.constraint(`\z`, false)
	case t.take("."):
		t.class(nil, true)
	case t.take("["):
		err = t.bracket()
	case t.take(`\`):
		err = t.escapedAtom(inLookaround)
	default:
		t.literal(t.next())
	}
	return true, err
}

func (t *translator) group(depth int, inLookaround bool) (repeatable bool, err error) {
	opening, number, isLookaround := "(?:", 0, false
	for _, kind := range []string{"?=", "?!", "?<=", "?<!"} {
		if !isLookaround && t.take(kind) {
			opening, isLookaround, t.backtracks = "("+kind, true, true
		}
	}
	if !isLookaround && !t.take("?:") && !inLookaround {
		t.groups++
		opening, number = "(", t.groups
	}
	t.emit(opening)
	if err := t.branches(depth, inLookaround || isLookaround); err != nil {
		return false, err
	}
	if !t.take(")") {
		return false, invalid("parentheses () not balanced")
	}
	t.emit(")")
	t.closed = append(t.closed, number)
	return !isLookaround, nil
}

func (t *translator) escapedAtom(inLookaround bool) error {
	digits := t.rest[:len(t.rest)-len(strings.TrimLeft(t.rest, "0123456789"))]
	if n, err := strconv.Atoi(digits); err == nil && digits[0] != '0' && (len(digits) == 1 || n <= t.groups) {
		if inLookaround || !slices.Contains(t.closed, n) {
			return invalid("invalid backreference number")
		}
		t.take(digits)
		flags := ""
		if t.IgnoreCase {
			flags = "i"
		}
		t.emit(fmt.Sprintf(`(?%s:\%d)`, flags, n))
		t.backtracks = true
		return nil
	}
	set, err := t.escape()
	t.class(set, false)
	return err
}
