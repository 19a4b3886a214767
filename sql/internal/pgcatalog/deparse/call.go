package deparse

import (
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// call prints a function call, and returns the columns of one that gives records.
func (p *printer) call(f *pg.FuncCall) (term, []run.Column) {
	schema, name := "", lastWord(f.Funcname)
	if n := len(f.Funcname); n > 1 {
		schema = words(f.Funcname)[n-2]
	}
	args, call := p.expressions(f.Args), &builtin.Call{}
	if given := typesOf(args); given != nil && !f.AggWithinGroup && !f.FuncVariadic {
		if found, err := builtin.ResolveFunction(schema, name, given); err == nil {
			call = found
		}
	}
	for i := range min(len(args), len(call.Args)) {
		if declared := call.Function.Args; declared[min(i, len(declared)-1)] != types.Any {
			args[i] = p.coerce(args[i], call.Args[i])
		}
	}
	t := term{typ: call.Result, name: name}
	if f.Funcformat == pg.CoercionForm_COERCE_SQL_SYNTAX {
		t.text = p.standardSyntax(name, f, args)
	}
	if t.text == "" {
		t.text = when(schema != "" && schema != directory.CatalogSchema, types.QuoteIdent(schema)+".") + types.QuoteIdent(name) + p.arguments(f, args)
	}
	return t, call.Columns
}

var trimSides = map[string]string{"btrim": "BOTH", "ltrim": "LEADING", "rtrim": "TRAILING"}

// standardSyntax prints the calls that SQL writes with keywords, and returns nothing for any other.
func (p *printer) standardSyntax(name string, f *pg.FuncCall, args []term) string {
	optional := func(keyword string, i int) string {
		if i >= len(args) {
			return ""
		}
		return keyword + args[i].text
	}
	switch {
	case name == "extract" && len(args) == 2:
		field := f.Args[0].GetAConst().GetSval().GetSval()
		if strings.Trim(strings.ToLower(field), "abcdefghijklmnopqrstuvwxyz") != "" {
			field = quote(field)
		}
		return "EXTRACT(" + field + " FROM " + args[1].text + ")"
	case name == "timezone" && len(args) == 2:
		return "(" + p.operand(args[1], test, true) + " AT TIME ZONE " + p.operand(args[0], test, false) + ")"
	case name == "position" && len(args) == 2:
		return "POSITION((" + args[1].text + ") IN (" + args[0].text + "))"
	case name == "substring" && len(args) > 1 && types.CategoryOf(args[1].typ) == types.CategoryNumeric:
		return "SUBSTRING(" + args[0].text + " FROM " + args[1].text + optional(" FOR ", 2) + ")"
	case trimSides[name] != "" && len(args) <= 2:
		return "TRIM(" + trimSides[name] + optional(" ", 1) + " FROM " + args[0].text + ")"
	}
	return ""
}

// arguments prints all of a call that follows the function's name.
func (p *printer) arguments(f *pg.FuncCall, args []term) string {
	if f.FuncVariadic {
		args[len(args)-1].text = "VARIADIC " + args[len(args)-1].text
	}
	text, order := "("+when(f.AggDistinct, "DISTINCT ")+when(f.AggStar, "*")+list(args), p.orderBy(f.AggOrder, p.expression)
	if f.AggWithinGroup {
		text += ") WITHIN GROUP (ORDER BY " + order + ")"
	} else {
		text += when(order != "", " ORDER BY "+order) + ")"
	}
	if f.AggFilter != nil {
		text += " FILTER (WHERE " + p.condition(f.AggFilter).text + ")"
	}
	switch {
	case f.Over == nil:
		return text
	case f.Over.Name != "":
		return text + " OVER " + types.QuoteIdent(f.Over.Name)
	}
	return text + " OVER " + p.window(f.Over)
}

func (p *printer) orderBy(keys []*pg.Node, key func(*pg.Node) term) string {
	terms := make([]term, len(keys))
	for i, node := range keys {
		by := node.GetSortBy()
		descending, text := by.SortbyDir == pg.SortByDir_SORTBY_DESC, key(by.Node).text
		if by.SortbyDir == pg.SortByDir_SORTBY_USING {
			descending = lastWord(by.UseOp) == ">"
		}
		nullsFirst := by.SortbyNulls == pg.SortByNulls_SORTBY_NULLS_FIRST || descending && by.SortbyNulls != pg.SortByNulls_SORTBY_NULLS_LAST
		terms[i].text = text + direction(descending, nullsFirst)
	}
	return list(terms)
}

// direction prints what is not the default of a sort key's order.
func direction(descending, nullsFirst bool) string {
	if descending {
		return " DESC" + when(!nullsFirst, " NULLS LAST")
	}
	return when(nullsFirst, " NULLS FIRST")
}

// The parser's flags for a window's frame. Those of its end are those of its start, shifted by one.
const (
	frameGiven   = 0x1
	frameBetween = 0x10
)

type frameFlag struct {
	flag  int32
	words string
}

var (
	frameUnits      = []frameFlag{{0x2, "RANGE"}, {0x4, "ROWS"}, {0x8, "GROUPS"}}
	frameBounds     = []frameFlag{{0x20, "UNBOUNDED PRECEDING"}, {0x80, "UNBOUNDED FOLLOWING"}, {0x200, "CURRENT ROW"}, {0x800, "PRECEDING"}, {0x2000, "FOLLOWING"}}
	frameExclusions = []frameFlag{{0x8000, " EXCLUDE CURRENT ROW"}, {0x10000, " EXCLUDE GROUP"}, {0x20000, " EXCLUDE TIES"}}
)

func flagged(options int32, flags []frameFlag) string {
	for _, f := range flags {
		if options&f.flag != 0 {
			return f.words
		}
	}
	return ""
}

func (p *printer) window(w *pg.WindowDef) string {
	var parts []string
	if w.Refname != "" {
		parts = append(parts, types.QuoteIdent(w.Refname))
	}
	if len(w.PartitionClause) > 0 {
		parts = append(parts, "PARTITION BY "+list(p.expressions(w.PartitionClause)))
	}
	if len(w.OrderClause) > 0 {
		parts = append(parts, "ORDER BY "+p.orderBy(w.OrderClause, p.expression))
	}
	bound := func(options int32, offset *pg.Node) string {
		if offset == nil {
			return flagged(options, frameBounds)
		}
		return p.expression(offset).text + " " + flagged(options, frameBounds)
	}
	if options := w.FrameOptions; options&frameGiven != 0 {
		extent := bound(options, w.StartOffset)
		if options&frameBetween != 0 {
			extent = "BETWEEN " + extent + " AND " + bound(options>>1, w.EndOffset)
		}
		parts = append(parts, flagged(options, frameUnits)+" "+extent+flagged(options, frameExclusions))
	}
	return "(" + strings.Join(parts, " ") + ")"
}
