package parse

import (
	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

const selectPrefix = "SELECT "

// tokenRun is a stretch of one statement's tokens.
type tokenRun struct {
	source string
	tokens []Token
}

// at returns the i'th token, or an End that stands just after the last.
func (r tokenRun) at(i int) Token {
	if i < len(r.tokens) {
		return r.tokens[i]
	}
	end := r.tokens[len(r.tokens)-1].End
	return Token{Start: end, End: end}
}

// has reports whether the given words come at i.
func (r tokenRun) has(i int, words ...string) bool {
	for n, word := range words {
		if !is(r.source, r.at(i+n), word) {
			return false
		}
	}
	return true
}

func (r tokenRun) slice(from, to int) tokenRun { return tokenRun{r.source, r.tokens[from:to]} }

func (r tokenRun) syntaxError(i int) *sqlerr.Error {
	t := r.at(i)
	if t.Kind == End {
		return sqlerr.New(sqlerr.SyntaxError, "syntax error at end of input").At(t.Start)
	}
	return sqlerr.New(sqlerr.SyntaxError, `syntax error at or near "%s"`, r.source[t.Start:t.End]).At(t.Start)
}

// skipBrackets returns the index after the parenthesis that closes the one at i. If none opens at i, it returns i.
func (r tokenRun) skipBrackets(i int) int {
	for depth := 0; i < len(r.tokens); i++ {
		switch {
		case r.has(i, "("):
			depth++
		case depth == 0:
			return i
		case r.has(i, ")"):
			if depth--; depth == 0 {
				return i + 1
			}
		}
	}
	return i
}

// skipName returns the index after the dotted name that starts at i.
func (r tokenRun) skipName(i int) int {
	for i++; r.has(i, "."); {
		i += 2
	}
	return min(i, len(r.tokens))
}

func (r tokenRun) skipType(i int) int {
	if r.has(i, "double", "precision") || r.has(i, "character", "varying") {
		i++
	}
	i = r.skipBrackets(r.skipName(i))
	if r.has(i, "with", "time", "zone") || r.has(i, "without", "time", "zone") {
		i += 3
	}
	return i
}

// skipArgument returns the index after the argument that starts at i: a literal, a parameter, a function call or
// a parenthesised expression, with any casts, which drivers add to the literals that they write.
func (r tokenRun) skipArgument(i int) (int, error) {
	if r.has(i, "-") || r.has(i, "+") {
		i++
	}
	switch kind := r.at(i).Kind; {
	case kind == Number, kind == String, kind == OtherString, kind == Param, r.has(i, "null"), r.has(i, "current_timestamp"):
		i++
	case r.has(i, "("):
		i = r.skipBrackets(i)
	case kind == Word && !r.has(i, "select") && r.at(r.skipType(i)).Kind == String:
		i = r.skipType(i) + 1
	case kind == Word && r.has(r.skipName(i), "("):
		i = r.skipBrackets(r.skipName(i))
	default:
		return 0, r.syntaxError(i).WithHint("Write a literal, a parameter, or an expression in parentheses.")
	}
	for r.has(i, "::") {
		i = r.skipType(i + 1)
	}
	return i, nil
}

// parseExtended parses checked text that may hold VERIFY or AS OF, statement by statement.
func parseExtended(text string) ([]*Statement, error) {
	all := tokenRun{text, Tokens(text)}
	var statements []*Statement
	for start, i := 0, 0; start < len(all.tokens); {
		if i < len(all.tokens) && !all.has(i, ";") {
			i = max(i+1, all.skipBrackets(i))
			continue
		}
		if i > start {
			s, err := parseStatement(all.slice(start, i))
			if err != nil {
				return nil, err
			}
			statements = append(statements, s)
		}
		i++
		start = i
	}
	return statements, nil
}

func parseStatement(r tokenRun) (s *Statement, err error) {
	s = &Statement{Source: r.source, Start: int(r.at(0).Start), End: int(r.at(len(r.tokens)).End)}
	switch held := heldVerify(r); {
	case r.has(0, "verify"):
		err = s.parseVerify(r)
	case held > 0:
		if s.verified, err = parseStatement(r.slice(held, len(r.tokens))); err == nil {
			s.Node, err = s.parseFragment("", r.slice(0, held), " SELECT", 0)
		}
	default:
		s.Node, err = s.parseFragment("", r, "", 0)
	}
	return s, err
}

// heldVerify returns the index of the VERIFY that a PREPARE or a DECLARE holds, or 0.
func heldVerify(r tokenRun) int {
	if r.has(0, "prepare") || r.has(0, "declare") {
		for i := 2; i < len(r.tokens); i++ {
			if r.has(i, "as", "verify") || r.has(i, "for", "verify") {
				return i + 1
			} else if r.has(i, "as") || r.has(i, "for") {
				break
			}
		}
	}
	return 0
}

func (s *Statement) parseVerify(r tokenRun) (err error) {
	v, i := &Verify{}, 1
	s.Verify = v
	if r.has(i, "from") {
		if !r.has(i+1, "digest") {
			return r.syntaxError(i + 1)
		}
		if v.From, i, err = s.parseArgument(r, i+2, 0); err != nil {
			return err
		}
	}
	switch {
	case i == len(r.tokens):
		return r.syntaxError(i)
	case r.has(i, "promise"):
		v.Promises, i, err = s.parseArguments(r, i+1)
	case r.has(i, "digest"):
		if v.Digest, i, err = s.parseArgument(r, i+1, 0); err == nil && r.has(i, "to", "digest") {
			v.ToDigest, i, err = s.parseArgument(r, i+2, 0)
		}
	default:
		s.Node, err = s.parseFragment("", r.slice(i, len(r.tokens)), "", 0)
		return err
	}
	if err == nil && i < len(r.tokens) {
		return r.syntaxError(i)
	}
	return err
}

// parseArgument parses the argument at i, and returns the index after it. It lies within that many other arguments.
func (s *Statement) parseArgument(r tokenRun, i, within int) (*pg.Node, int, error) {
	end, err := r.skipArgument(i)
	if err != nil {
		return nil, 0, err
	}
	list, err := s.parseExpressions(r.slice(i, end), within)
	if err != nil {
		return nil, 0, err
	}
	return list[0], end, nil
}

// parseArguments parses the list of arguments at i, in one call of the grammar.
func (s *Statement) parseArguments(r tokenRun, i int) ([]*pg.Node, int, error) {
	end, err := r.skipArgument(i)
	for err == nil && r.has(end, ",") {
		end, err = r.skipArgument(end + 1)
	}
	if err != nil {
		return nil, 0, err
	}
	list, err := s.parseExpressions(r.slice(i, end), 0)
	return list, end, err
}

func (s *Statement) parseExpressions(r tokenRun, within int) ([]*pg.Node, error) {
	node, err := s.parseFragment(selectPrefix, r, "", within+1)
	if err != nil {
		return nil, err
	}
	query := node.GetSelectStmt()
	if len(query.GetTargetList()) == 0 || query.FromClause != nil || query.WhereClause != nil {
		return nil, r.syntaxError(0)
	}
	list := make([]*pg.Node, len(query.TargetList))
	for i, target := range query.TargetList {
		list[i] = target.GetResTarget().Val
	}
	return list, nil
}
