// Package deparse prints stored definitions as PostgreSQL's pg_get_* functions do.
//
// The catalog keeps SQL as it was written; PostgreSQL keeps bound trees, and prints every cast and operator that binding
// chose. Tools compare those words with their models, and pg_dump needs every name qualified. So the text is parsed
// again, and each expression is typed with the function registry as it is printed: CHECK (price > 0) comes out as
// CHECK ((price > (0)::numeric)). A part whose type is not found is printed without casts, which means the same.
package deparse

import (
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// printer prints one definition. The first failure is kept, and printing carries on to no effect.
type printer struct {
	directory.Directory
	pretty bool // leave out parentheses that precedence makes needless
	scope  *scope
	view   *viewSource
	err    error
}

// form is the outermost construct of a term, which decides where it needs parentheses.
type form byte

const (
	atom form = iota
	additive
	multiplicative
	test // any other operator, and IS …
	quantified
	negation
	conjunction
	disjunction
)

// term is a printed expression.
type term struct {
	text string
	typ  types.OID // 0 if it was not found
	form form
	// literal is the text of a quoted literal whose type is still unknown, and nil for such a NULL.
	literal  *string
	name     string // what a select list would call it
	current  string // the name today of the column that it is, if it is one
	subquery bool   // it is a scalar subquery
}

// lineBreak stands for a line break of the layout until the end, so that indenting leaves literals alone.
const lineBreak = "\x00"

func line(indent int) string { return lineBreak + strings.Repeat(" ", indent) }

func indented(text string, by int) string { return strings.ReplaceAll(text, lineBreak, line(by)) }

func (p *printer) finish(text string) (string, error) {
	lines := strings.Split(text, lineBreak)
	for i := range lines[:len(lines)-1] {
		lines[i] = strings.TrimRight(lines[i], " ")
	}
	return strings.Join(lines, "\n"), p.err
}

func (p *printer) unsupported(what string) term {
	if p.err == nil {
		p.err = sqlerr.Unsupported("printing a definition with " + what)
	}
	return term{}
}

// maxText bounds a definition's text. BETWEEN, IN and ORDER BY repeat an expression, so nesting them multiplies its length.
const maxText = 16 << 20

// compound makes the term of an operator, from its text with no parentheses around it.
func (p *printer) compound(text string, typ types.OID, f form) term {
	if len(text) > maxText {
		return p.unsupported("an expression of this length")
	}
	if !p.pretty {
		text = "(" + text + ")"
	}
	return term{text: text, typ: typ, form: f}
}

// operand returns t as it is written within a parent construct; first says that it is the left operand.
func (p *printer) operand(t term, parent form, first bool) string {
	var bare bool
	switch t.form {
	case atom:
		bare = true
	case additive, multiplicative, test:
		bare = parent >= negation || t.form == multiplicative && parent == additive || t.form == parent && t.form != test && first
	case negation, conjunction:
		bare = parent >= conjunction
	case disjunction:
		bare = parent == disjunction
	}
	if bare || !p.pretty {
		return t.text
	}
	return "(" + t.text + ")"
}

// coerce shows the implicit cast of t to a type.
func (p *printer) coerce(t term, to types.OID) term {
	if t.typ == 0 || t.typ == to || to == types.Unknown || types.Info(to) == nil || types.CategoryOf(to) == types.CategoryPseudo {
		return t
	}
	return p.cast(t, types.Of(to))
}

func (p *printer) cast(t term, to types.Type) term {
	switch {
	case t.typ == types.Unknown && t.literal == nil:
		return term{text: "NULL::" + types.Format(to), typ: to.OID}
	case t.typ == types.Unknown:
		return p.constant(*t.literal, to)
	case t.typ == to.OID && to.Mod < 0 && t.current == "":
		return t
	}
	text := "(" + t.text + ")"
	if p.pretty && t.form == atom {
		text = t.text
	}
	return term{text: text + "::" + types.Format(to), typ: to.OID}
}

func quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// constant prints a literal of a type in the type's own spelling.
func (p *printer) constant(text string, t types.Type) term {
	// A word such as 'today' has no lasting spelling, and an interval's modifier says how to read it.
	keep := types.CategoryOf(t.OID) == types.CategoryDateTime && !strings.ContainsAny(text, "0123456789") ||
		t.OID == types.Interval && t.Mod >= 0
	if v, err := types.ParseText(p.Context.Env, types.Of(t.OID), text); err == nil && !keep {
		if t.OID == types.Bool {
			return boolean(v.Bool())
		}
		text = types.ToText(p.Context.Env, t.OID, v)
	}
	isDigits := text != "" && strings.Trim(text, "0123456789.") == ""
	switch {
	case !isDigits || t.OID != types.Int4 && (t.OID != types.Numeric || !strings.Contains(text, ".")):
		text = quote(text) + "::" + types.Format(t)
	case t.Mod >= 0:
		text += "::" + types.Format(t)
	}
	return term{text: text, typ: t.OID}
}

func boolean(value bool) term {
	return term{text: strconv.FormatBool(value), typ: types.Bool}
}

// typesOf returns the terms' types, or nil if one was not found.
func typesOf(terms []term) []types.OID {
	all := make([]types.OID, len(terms))
	for i, t := range terms {
		if all[i] = t.typ; t.typ == 0 {
			return nil
		}
	}
	return all
}

// commonType returns the type that terms take as the branches of CASE and its kin, or 0.
func commonType(terms []term) types.OID {
	all := typesOf(terms)
	if len(all) == 0 {
		return 0
	}
	common, err := builtin.CommonType(all)
	if err != nil {
		return 0
	}
	return common
}

// unify coerces terms to their common type, and returns it.
func (p *printer) unify(terms []term) types.OID {
	common := commonType(terms)
	for i := range terms {
		terms[i] = p.coerce(terms[i], common)
	}
	return common
}

func list(terms []term) string {
	texts := make([]string, len(terms))
	for i, t := range terms {
		texts[i] = t.text
	}
	return strings.Join(texts, ", ")
}

func identifiers(names []string) string {
	quoted := make([]string, len(names))
	for i, name := range names {
		quoted[i] = types.QuoteIdent(name)
	}
	return strings.Join(quoted, ", ")
}

// when returns text if a condition holds, for the optional words of a clause.
func when(condition bool, text string) string {
	if condition {
		return text
	}
	return ""
}
