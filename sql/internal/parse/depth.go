package parse

import "strings"

// role is what a token does to the depth of the tree.
type role byte

const (
	operand role = iota
	operator
	notWord
	isWord
	betweenWord
	andWord
	divider // a reserved word that no chain of operators can span
	caseWord
	endWord
	joinWord
	setWord
	fromWord
	distinctWord
	clauseWord // ends a FROM list
	asWord
	materializedWord
	ofWord
	verifyWord
	dot
)

var wordRoles = map[string]role{
	"isnull": operator, "notnull": operator, "in": operator, "like": operator, "ilike": operator,
	"similar": operator, "collate": operator, "at": operator, "overlaps": operator, "operator": operator,
	"not": notWord, "is": isWord, "between": betweenWord, "and": andWord,
	"or": divider, "when": divider, "then": divider, "else": divider, "on": divider,
	"case": caseWord, "end": endWord, "join": joinWord,
	"union": setWord, "intersect": setWord, "except": setWord,
	"from": fromWord, "distinct": distinctWord,
	"where": clauseWord, "group": clauseWord, "order": clauseWord, "having": clauseWord, "window": clauseWord,
	"returning": clauseWord, "do": clauseWord, "select": clauseWord,
	"as": asWord, "materialized": materializedWord, "of": ofWord, "verify": verifyWord,
}

func roleOf(word string) role {
	var lower [len("materialized")]byte
	if len(word) > len(lower) {
		return operand
	}
	for i := range len(word) {
		lower[i] = word[i] | 0x20
	}
	return wordRoles[string(lower[:len(word)])]
}

// level is what lies between a pair of brackets, or between CASE and END.
type level struct {
	isCase, inFrom bool
	betweens       int // BETWEENs that wait for their AND

	operators, inner int // of the expression being read: its chain, and its deepest brackets
	joins, operands  int // of the query being read: its chain, and its deepest finished expression
	links, queries   int // set operations and WITH items, and the deepest finished query
	deepestInner     int
}

func (l *level) expressionDepth() int { return max(l.operands, l.operators+l.inner) }
func (l *level) queryDepth() int      { return max(l.queries, l.joins+l.expressionDepth()) }
func (l *level) depth() int           { return l.links + l.queryDepth() }

func (l *level) endExpression() {
	l.operands, l.operators, l.inner, l.betweens = l.expressionDepth(), 0, 0, 0
}

func (l *level) endQuery() {
	l.endExpression()
	l.queries, l.joins, l.operands, l.inFrom = l.queryDepth(), 0, 0, false
}

// gauge bounds the depth of a parse tree, to within a constant factor, from
// its tokens. A chain of operators, joins or set operations is as deep as it is
// long; a list is as deep as its deepest item. In doubt it counts too much.
type gauge struct {
	levels   []level
	previous role
	tokens   int  // of the statement, so far
	dots     int  // in the name being read
	extended bool // the text may hold VERIFY or AS OF
}

func (g *gauge) top() *level { return &g.levels[len(g.levels)-1] }

// depth counts brackets that are still open as one each; what they hold counts in full once they close.
func (g *gauge) depth() int { return max(len(g.levels)-1, g.top().depth()) }

func (g *gauge) close() {
	// Brackets that only group an operator add no depth of their own.
	depth := max(g.top().depth(), g.top().deepestInner+1)
	g.levels = g.levels[:len(g.levels)-1]
	outer := g.top()
	outer.inner, outer.deepestInner = max(outer.inner, depth), max(outer.deepestInner, depth)
}

// leaveCases closes levels opened by a "case" that turns out to have been a column's label.
func (g *gauge) leaveCases() *level {
	for g.top().isCase {
		g.close()
	}
	return g.top()
}

func (g *gauge) add(kind TokenKind, text string) {
	this := operand
	g.tokens++
	switch kind {
	case Word:
		this = roleOf(text)
		g.extended = g.extended || this == verifyWord || this == ofWord && g.previous == asWord
		// After a dot or AS, even a reserved word is only a name.
		if g.previous == dot || g.previous == asWord && this != materializedWord {
			this = operand
		}
		g.addWord(this)
	case Operator:
		g.top().operators++
	case Punctuation:
		if text == "." {
			this = dot
		}
		g.addPunctuation(text[0])
	}
	if this != dot && g.previous != dot {
		g.dots = 0
	}
	g.previous = this
}

func (g *gauge) addWord(this role) {
	switch l := g.top(); this {
	case operator, isWord, notWord:
		if this != notWord || g.previous != isWord {
			l.operators++
		}
	case betweenWord:
		l.operators++
		l.betweens++
	case andWord:
		if l.betweens--; l.betweens < 0 {
			l.endExpression()
		}
	case divider:
		l.endExpression()
	case caseWord:
		g.levels = append(g.levels, level{isCase: true})
	case endWord:
		if l.isCase {
			g.close()
		}
	case joinWord:
		// A function or a type can be named "join", so this ends neither a chain nor a CASE.
		g.outsideCases().joins++
	case setWord:
		l = g.leaveCases()
		l.endQuery()
		l.links++
	case fromWord:
		// VERIFY FROM DIGEST starts no list of tables. Anywhere but first, "verify" may be a column.
		if g.previous != distinctWord && (g.previous != verifyWord || g.tokens != 2) {
			g.leaveCases().inFrom = true
		}
	case clauseWord:
		l.inFrom = false
	}
}

func (g *gauge) outsideCases() *level {
	i := len(g.levels) - 1
	for g.levels[i].isCase {
		i--
	}
	return &g.levels[i]
}

func (g *gauge) addPunctuation(c byte) {
	const qualifiedNameDots = 3
	switch c {
	case '(', '[':
		if c == '[' {
			g.top().operators++
		} else if g.previous == asWord || g.previous == materializedWord {
			g.top().links++
		}
		g.levels = append(g.levels, level{})
	case ')', ']':
		if g.leaveCases(); len(g.levels) > 1 {
			g.close()
		}
	case '.':
		if g.dots++; g.dots > qualifiedNameDots {
			g.top().operators++
		}
	case ',':
		l := g.leaveCases()
		if l.endExpression(); l.inFrom {
			l.joins++
		}
	case ';':
		if g.leaveCases(); len(g.levels) == 1 {
			g.levels[0], g.tokens = level{}, 0
		}
	}
}

// is reports whether a token of text is the given keyword or symbol.
func is(text string, t Token, word string) bool {
	return (t.Kind == Word || t.Kind == Punctuation || t.Kind == Operator) && strings.EqualFold(text[t.Start:t.End], word)
}
