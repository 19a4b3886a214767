package deparse

import (
	"cmp"
	"regexp"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/types"
)

// A query's clauses start at its margin, and their contents are indented. outdented is a line break within those
// contents that goes back to the margin.
const (
	clauseIndent = 8
	outdented    = lineBreak + "\xff" // no text holds either byte
)

func clause(indent int, keyword, contents string) string {
	if contents == "" {
		return ""
	}
	return line(indent) + keyword + " " + nested(contents)
}

func nested(contents string) string {
	return strings.NewReplacer(outdented, lineBreak, lineBreak, line(clauseIndent)).Replace(contents)
}

// literalTypes says what becomes of a select list's untyped literals.
type literalTypes bool

const (
	resolved   literalTypes = true  // they are text
	unresolved literalTypes = false // the other branch of a set operation decides
)

// query prints a SELECT or VALUES whose first columns go by the given names, and returns its columns.
func (p *printer) query(s *pg.SelectStmt, names []string, literals literalTypes) (text string, columns []column) {
	if s == nil {
		return p.unsupported("a statement other than SELECT").text, nil
	}
	// A recursive query's first branch is printed twice, so nesting them multiplies the work.
	if p.err = cmp.Or(p.err, p.Context.Interrupted()); p.err != nil {
		return "", nil
	}
	p.scope = &scope{outer: p.scope, with: map[string][]column{}}
	defer func() { p.scope = p.scope.outer }()
	with, key := p.with(s.WithClause), p.expression
	switch {
	case s.Larg != nil:
		text, columns = p.setOperation(s, names)
		key = func(node *pg.Node) term {
			if i := outputOf(node, columns); i >= 0 {
				return term{text: strconv.Itoa(i + 1)}
			}
			return p.expression(node)
		}
	case len(s.ValuesLists) > 0:
		text, columns = p.values(s.ValuesLists)
	default:
		text, columns = p.simpleSelect(s, names, literals)
		key = func(node *pg.Node) term { return p.sortKey(node, columns) }
	}
	text = with + text + clause(2, "ORDER BY", p.orderBy(s.SortClause, key))
	if s.LimitOffset != nil {
		text += clause(1, "OFFSET", p.expression(s.LimitOffset).text)
	}
	if s.LimitOption == pg.LimitOption_LIMIT_OPTION_WITH_TIES {
		text += clause(1, "FETCH FIRST", "("+p.expression(s.LimitCount).text+") ROWS WITH TIES")
	} else if s.LimitCount != nil {
		text += clause(1, "LIMIT", p.expression(s.LimitCount).text)
	}
	if len(s.LockingClause) > 0 {
		text += clause(1, "FOR", "UPDATE") // every strength is the same under serializable isolation
	}
	if len(text) > maxText {
		return p.unsupported("a query of this length").text, nil
	}
	return text, columns
}

func (p *printer) with(w *pg.WithClause) string {
	if w == nil {
		return ""
	}
	var items []term
	for _, node := range w.Ctes {
		if w.Recursive { // each may then name those after it
			p.scope.with[node.GetCommonTableExpr().Ctename] = unknownColumns
		}
	}
	for _, node := range w.Ctes {
		cte := node.GetCommonTableExpr()
		s, names := cte.Ctequery.GetSelectStmt(), words(cte.Aliascolnames)
		if cte.SearchClause != nil || cte.CycleClause != nil {
			p.unsupported("SEARCH or CYCLE")
		}
		if w.Recursive && s.GetLarg() != nil {
			_, columns := p.query(s.Larg, nil, resolved)
			p.scope.with[cte.Ctename] = renamed(columns, names)
		}
		text, columns := p.query(s, nil, resolved)
		p.scope.with[cte.Ctename] = renamed(columns, names)
		items = append(items, term{text: types.QuoteIdent(cte.Ctename) + when(len(names) > 0, "("+identifiers(names)+")") + " AS " +
			when(cte.Ctematerialized == pg.CTEMaterialize_CTEMaterializeAlways, "MATERIALIZED ") +
			when(cte.Ctematerialized == pg.CTEMaterialize_CTEMaterializeNever, "NOT MATERIALIZED ") +
			"(" + nested(line(0)+text+line(0)) + ")"})
	}
	return " WITH " + when(w.Recursive, "RECURSIVE ") + list(items) + line(0)
}

func (p *printer) setOperation(s *pg.SelectStmt, names []string) (string, []column) {
	branch := func(b *pg.SelectStmt, names []string, isLeft bool) (string, []column) {
		text, columns := p.query(b, names, unresolved)
		switch {
		case b.WithClause != nil || b.SortClause != nil || b.LimitCount != nil || b.LimitOffset != nil || b.LockingClause != nil:
			text = "(" + text + ")"
		case b.Larg != nil && (!isLeft || b.Op != s.Op || b.All != s.All):
			return "(" + nested(line(0)+text) + line(0) + ")" + when(isLeft, " "), columns
		}
		return text + when(isLeft, line(0)), columns
	}
	left, columns := branch(s.Larg, names, true)
	right, others := branch(s.Rarg, names, false)
	for i := range columns {
		c := &columns[i]
		if len(others) == len(columns) {
			c.typ = commonType([]term{c.term(), others[i].term()})
		} else {
			c.typ = 0
		}
	}
	return left + strings.TrimPrefix(s.Op.String(), "SETOP_") + when(s.All, " ALL") + line(0) + right, columns
}

func (p *printer) values(nodes []*pg.Node) (string, []column) {
	cells := make([][]term, len(nodes[0].GetList().Items)) // by column
	for _, node := range nodes {
		if len(node.GetList().Items) != len(cells) {
			return p.unsupported("VALUES lists of several lengths").text, nil
		}
		for i, cell := range p.expressions(node.GetList().Items) {
			cells[i] = append(cells[i], cell)
		}
	}
	var columns []column
	rows := make([]string, len(nodes))
	for i := range cells {
		name := "column" + strconv.Itoa(i+1)
		columns = append(columns, column{name: name, current: name, typ: p.unify(cells[i])})
		for row, cell := range cells[i] {
			rows[row] += when(i > 0, ",") + cell.text
		}
	}
	return " VALUES (" + nested(strings.Join(rows, "), (")) + ")", columns
}

func (p *printer) simpleSelect(s *pg.SelectStmt, names []string, literals literalTypes) (string, []column) {
	var from []string
	for _, item := range s.FromClause {
		text, columns := p.fromItem(item, false)
		from, p.scope.columns = append(from, text), slices.Concat(p.scope.columns, columns)
	}
	targets, columns := p.targets(s.TargetList, names, literals)
	text := " SELECT" + when(len(s.DistinctClause) > 0, " DISTINCT")
	if len(s.DistinctClause) > 0 && s.DistinctClause[0].GetNode() != nil {
		var keys []term
		for _, node := range s.DistinctClause {
			keys = append(keys, p.sortKey(node, columns))
		}
		text += " ON (" + nested(list(keys)) + ")"
	}
	text += nested(targets) + clause(3, "FROM", strings.Join(from, ","+outdented+"    "))
	if s.WhereClause != nil {
		text += clause(2, "WHERE", p.condition(s.WhereClause).text)
	}
	text += clause(2, "GROUP BY"+when(s.GroupDistinct, " DISTINCT"), p.groups(s.GroupClause, columns))
	if s.HavingClause != nil {
		text += clause(1, "HAVING", p.condition(s.HavingClause).text)
	}
	var windows []term
	for _, node := range s.WindowClause {
		windows = append(windows, term{text: types.QuoteIdent(node.GetWindowDef().Name) + " AS " + p.window(node.GetWindowDef())})
	}
	return text + clause(2, "WINDOW", list(windows)), columns
}

const unnamed = "?column?"

// targets prints a select list. Each column's text is its expression.
func (p *printer) targets(nodes []*pg.Node, names []string, literals literalTypes) (text string, columns []column) {
	add := func(t term, name string) {
		i, label := len(columns), when(name != unnamed, name)
		if i < len(names) && name != allColumns && indexOf(columns, allColumns) < 0 {
			label = names[i]
		}
		text += target(i, t.text, t.current, label)
		columns = append(columns, column{name: name, current: name, text: t.text, typ: t.typ})
	}
	for _, node := range nodes {
		item := node.GetResTarget()
		if all, isStar := p.starred(item.Val); isStar {
			for _, c := range all {
				add(c.term(), c.name)
			}
			continue
		}
		t := p.expression(item.Val)
		if t.typ == types.Unknown && literals == resolved {
			t = p.coerce(t, types.Text)
		}
		add(t, cmp.Or(item.Name, t.name, unnamed))
	}
	return text, columns
}

// target prints an item of a select list, whose expression may be a column that is called current.
func target(index int, expression, current, name string) string {
	start := " "
	if index > 0 && !strings.HasPrefix(expression, lineBreak) {
		start = outdented + "    "
	}
	return when(index > 0, ",") + start + expression + when(name != "" && name != current && name != allColumns, " AS "+types.QuoteIdent(name))
}

// outputOf returns the output column that a sort key names by its name or its position, or -1.
func outputOf(node *pg.Node, outputs []column) int {
	if indexOf(outputs, allColumns) >= 0 {
		return -1
	}
	if fields := node.GetColumnRef().GetFields(); len(fields) == 1 {
		return indexOf(outputs, lastWord(fields))
	}
	if position := int(node.GetAConst().GetIval().GetIval()); position <= len(outputs) {
		return position - 1
	}
	return -1
}

func (p *printer) sortKey(node *pg.Node, outputs []column) term {
	i := outputOf(node, outputs)
	if i < 0 {
		return p.expression(node)
	}
	if bareConstant.MatchString(outputs[i].text) { // it would read as a position, or be refused
		return term{text: strconv.Itoa(i + 1)}
	}
	return term{text: outputs[i].text}
}

var bareConstant = regexp.MustCompile(`^([\d.]+|true|false|NULL|'([^']|'')*')$`)

var groupingKeywords = map[pg.GroupingSetKind]string{
	pg.GroupingSetKind_GROUPING_SET_ROLLUP: "ROLLUP", pg.GroupingSetKind_GROUPING_SET_CUBE: "CUBE",
	pg.GroupingSetKind_GROUPING_SET_SETS: "GROUPING SETS ",
}

func (p *printer) groups(nodes []*pg.Node, outputs []column) string {
	keys := make([]term, len(nodes))
	for i, node := range nodes {
		switch set, fields := node.GetGroupingSet(), node.GetColumnRef().GetFields(); {
		case set != nil:
			keys[i].text = groupingKeywords[set.Kind] + "(" + p.groups(set.Content, outputs) + ")"
		case node.GetRowExpr().GetRowFormat() == pg.CoercionForm_COERCE_IMPLICIT_CAST:
			keys[i].text = "(" + p.groups(node.GetRowExpr().Args, outputs) + ")"
		case len(fields) == 1 && indexOf(p.scope.columns, lastWord(fields)) >= 0:
			keys[i] = p.expression(node) // here an input column comes before an output of the same name
		default:
			keys[i] = p.sortKey(node, outputs)
		}
	}
	return list(keys)
}
