package deparse

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// viewSource is what gives the names in a view's text their meaning.
type viewSource struct {
	dependencies []catalog.Dependency
	asOf         map[int32]parse.AsOf
}

// fromItem prints an item of FROM, adds its sources to the scope, and returns the columns that it offers unqualified.
// keepNames is set below USING, where columns must go by the names that they were joined under.
func (p *printer) fromItem(node *pg.Node, keepNames bool) (string, []column) {
	switch n := node.GetNode().(type) {
	case *pg.Node_RangeVar:
		return p.relation(n.RangeVar, keepNames)
	case *pg.Node_JoinExpr:
		return p.join(n.JoinExpr, keepNames)
	case *pg.Node_RangeFunction:
		return p.functions(n.RangeFunction)
	case *pg.Node_RangeSubselect:
		s, level := n.RangeSubselect, p.scope
		if !s.Lateral {
			p.scope = &scope{outer: level.outer, with: level.with}
		}
		text, columns := p.query(s.Subquery.GetSelectStmt(), nil, resolved)
		p.scope = level
		alias, columns := p.alias(s.Alias, "unnamed_subquery", columns)
		return when(s.Lateral, "LATERAL ") + "(" + text + ")" + alias, columns
	}
	return p.unsupported("this kind of FROM item").text, nil
}

// alias adds a source under an alias, which may be nil, and prints that.
func (p *printer) alias(a *pg.Alias, fallback string, columns []column) (string, []column) {
	name, names := cmp.Or(a.GetAliasname(), fallback), words(a.GetColnames())
	s := p.scope.newSource(name, name, renamed(columns, names))
	return " " + types.QuoteIdent(s.printed) + when(len(names) > 0, "("+identifiers(names)+")"), s.columns
}

var asOfKeywords = [...]string{parse.Block: "BLOCK", parse.Timestamp: "TIMESTAMP", parse.Digest: "DIGEST"}

func (p *printer) relation(v *pg.RangeVar, keepNames bool) (string, []column) {
	text, today, columns := p.lookUp(v)
	// An alias lists names by position, so it must also name the columns that were added since.
	var listed []string
	isRenamed := slices.ContainsFunc(columns, func(c column) bool { return c.name != c.current })
	if given := words(v.Alias.GetColnames()); len(given) > 0 || keepNames && isRenamed {
		columns = renamed(columns, given)
		for i := range columns {
			c := &columns[i]
			if c.name == allColumns || c.current == "" {
				continue
			}
			c.current = cmp.Or(c.name, "added_"+strconv.Itoa(i+1))
			listed = append(listed, c.current)
		}
	}
	columns = slices.DeleteFunc(slices.Clone(columns), func(c column) bool { return c.name == "" || c.current == "" })
	s := p.scope.newSource(cmp.Or(v.Alias.GetAliasname(), v.Relname), cmp.Or(v.Alias.GetAliasname(), today), columns)
	if v.Alias != nil || s.printed != today || listed != nil {
		text += " " + types.QuoteIdent(s.printed) + when(listed != nil, "("+identifiers(listed)+")")
	}
	if moment, inPast := p.view.asOf[v.Location]; inPast {
		text += " AS OF " + asOfKeywords[moment.Kind] + " (" + p.expression(moment.Argument).text + ")"
	}
	return text, s.columns
}

// lookUp returns how to name a relation, its bare name today, and its columns. One that was added since the view was
// written has no name, and one that was dropped since has no current name.
func (p *printer) lookUp(v *pg.RangeVar) (text, today string, columns []column) {
	if columns, isWith := p.scope.withQuery(v.Relname); isWith && v.Schemaname == "" {
		return types.QuoteIdent(v.Relname), v.Relname, columns
	}
	r, then := p.Relation(v.Schemaname, v.Relname), []string(nil)
	for _, d := range p.view.dependencies {
		if d.Schema == v.Schemaname && d.Name == v.Relname {
			r, then = p.RelationByOID(d.OID), d.Columns
		}
	}
	if _, inPast := p.view.asOf[v.Location]; inPast || r == nil {
		return when(v.Schemaname != "", types.QuoteIdent(v.Schemaname)+".") + types.QuoteIdent(v.Relname), v.Relname, unknownColumns
	}
	for slot, c := range r.Columns {
		name := when(then == nil && !c.Dropped, c.Name)
		if slot < len(then) {
			name = then[slot]
		}
		if name != "" || !c.Dropped {
			columns = append(columns, column{name: name, current: when(!c.Dropped, c.Name), typ: c.TypeOID})
		}
	}
	if _, isHidden := p.scope.withQuery(r.Name); isHidden {
		return directory.Qualified(r.Schema, r.Name), r.Name, columns
	}
	return p.RelationName(r), r.Name, columns
}

var joinKeywords = map[pg.JoinType]string{
	pg.JoinType_JOIN_LEFT: "LEFT ", pg.JoinType_JOIN_RIGHT: "RIGHT ", pg.JoinType_JOIN_FULL: "FULL ",
}

func (p *printer) join(j *pg.JoinExpr, keepNames bool) (string, []column) {
	keepNames = keepNames || j.IsNatural || len(j.UsingClause) > 0 || j.Alias != nil
	before := p.scope.columns
	leftText, left := p.fromItem(j.Larg, keepNames)
	p.scope.columns = slices.Concat(before, left)
	rightText, right := p.fromItem(j.Rarg, keepNames)
	if nested := j.Rarg.GetJoinExpr(); p.pretty && nested != nil && nested.Alias == nil {
		rightText = "(" + rightText + ")"
	}
	using, keyword, condition := words(j.UsingClause), joinKeywords[j.Jointype], ""
	for _, c := range left {
		if j.IsNatural && indexOf(right, c.name) >= 0 && c.name != allColumns {
			using = append(using, c.name)
		}
	}
	columns := mergeColumns(j.Jointype, using, left, right)
	switch {
	case j.IsNatural && indexOf(columns, allColumns) >= 0:
		keyword = "NATURAL " + keyword
	case len(using) > 0:
		condition = " USING (" + identifiers(using) + ")"
	case j.Quals != nil:
		p.scope.columns = columns
		condition = " ON " + p.compound(p.condition(j.Quals).text, types.Bool, atom).text
	case keyword == "":
		keyword = "CROSS "
	default:
		condition = " ON true"
	}
	p.scope.columns = before
	if j.JoinUsingAlias != nil {
		alias, _ := p.alias(j.JoinUsingAlias, "", columns[:len(using)])
		condition += " AS" + alias
	}
	text := leftText + outdented + "     " + keyword + "JOIN " + rightText + condition
	if !p.pretty || j.Alias != nil {
		text = "(" + text + ")"
	}
	if j.Alias == nil {
		return text, columns
	}
	alias, columns := p.alias(j.Alias, "", columns)
	return text + alias, columns
}

// mergeColumns returns the columns of a join: those of USING once, then the others.
func mergeColumns(kind pg.JoinType, using []string, left, right []column) (merged []column) {
	for _, name := range using {
		c := column{name: name, current: name, text: types.QuoteIdent(name)}
		if l, r := indexOf(left, name), indexOf(right, name); l >= 0 && r >= 0 && left[l].typ == right[r].typ {
			switch c.typ = left[l].typ; kind {
			case pg.JoinType_JOIN_INNER, pg.JoinType_JOIN_LEFT:
				c = left[l]
			case pg.JoinType_JOIN_RIGHT:
				c = right[r]
			}
		}
		merged = append(merged, c)
	}
	return append(merged, slices.DeleteFunc(slices.Concat(left, right), func(c column) bool { return slices.Contains(using, c.name) })...)
}

func (p *printer) functions(f *pg.RangeFunction) (string, []column) {
	var calls []term
	var columns []column
	for _, item := range f.Functions {
		pair := item.GetList().Items
		call, offered := p.tableFunction(pair[0], when(len(f.Functions) == 1, f.Alias.GetAliasname()))
		if definitions := pair[1].GetList().GetItems(); len(definitions) > 0 {
			var text string
			text, offered = p.columnDefinitions(definitions)
			call.text += " AS " + text
		}
		calls, columns = append(calls, call), append(columns, offered...)
	}
	text := list(calls)
	if f.IsRowsfrom {
		text = "ROWS FROM(" + text + ")"
	}
	if f.Ordinality {
		text, columns = text+" WITH ORDINALITY", append(columns, column{name: "ordinality", current: "ordinality", typ: types.Int8})
	}
	a, definitions := &pg.Alias{Aliasname: f.Alias.GetAliasname(), Colnames: f.Alias.GetColnames()}, ""
	if len(f.Coldeflist) > 0 {
		definitions, columns = p.columnDefinitions(f.Coldeflist)
	} else if indexOf(columns, allColumns) < 0 {
		columns, a.Colnames = renamed(columns, words(a.Colnames)), nil
		for _, c := range columns {
			a.Colnames = append(a.Colnames, pg.MakeStrNode(c.name))
		}
	}
	alias, columns := p.alias(a, cmp.Or(calls[0].name, "function"), columns)
	return when(f.Lateral, "LATERAL ") + text + alias + definitions, columns
}

func (p *printer) tableFunction(node *pg.Node, alias string) (t term, columns []column) {
	var fields []run.Column
	if call := node.GetFuncCall(); call != nil {
		t, fields = p.call(call)
	} else {
		t = p.expression(node)
	}
	for _, field := range fields {
		columns = append(columns, column{name: field.Name, current: field.Name, typ: field.Type.OID})
	}
	if columns != nil {
		return t, columns
	}
	name := cmp.Or(alias, t.name)
	if t.typ == 0 || t.typ == types.Record {
		name = allColumns
	}
	return t, []column{{name: name, current: name, typ: t.typ}}
}

func (p *printer) columnDefinitions(nodes []*pg.Node) (string, []column) {
	var texts []string
	var columns []column
	for _, node := range nodes {
		definition := node.GetColumnDef()
		t, err := query.ResolveType(definition.TypeName)
		p.err = cmp.Or(p.err, err)
		texts = append(texts, types.QuoteIdent(definition.Colname)+" "+types.Format(t))
		columns = append(columns, column{name: definition.Colname, current: definition.Colname, typ: t.OID})
	}
	return "(" + strings.Join(texts, ", ") + ")", columns
}
