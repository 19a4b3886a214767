package bind

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Clause is where an expression stands, in the words that errors use for the place.
type Clause string

// The clauses that callers name.
const (
	Check     Clause = "check constraints"
	Default   Clause = "DEFAULT expressions"
	Generated Clause = "column generation expressions"
	Transform Clause = "transform expressions"
	Argument  Clause = "EXECUTE parameters"
	Where     Clause = "WHERE"
)

const (
	inSelect    Clause = "SELECT"
	inJoin      Clause = "JOIN conditions"
	inFunction  Clause = "functions in FROM"
	inFrom      Clause = "FROM clause of their own query level"
	inGroupBy   Clause = "GROUP BY"
	inHaving    Clause = "HAVING"
	inFilter    Clause = "FILTER"
	inWindow    Clause = "window definitions"
	inOrderBy   Clause = "ORDER BY"
	inDistinct  Clause = "DISTINCT ON"
	inValues    Clause = "VALUES"
	inSingleRow Clause = "a single row of VALUES"
	inUpdate    Clause = "UPDATE"
	inReturning Clause = "RETURNING"
	inAsOf      Clause = "AS OF"
)

func (c Clause) isOutput() bool         { return c == inSelect || c == inOrderBy || c == inDistinct }
func (c Clause) allowsAggregates() bool { return c.isOutput() || c == inHaving || c == inWindow }
func (c Clause) allowsSets() bool {
	return c.isOutput() || c == inGroupBy || c == inWindow || c == inSingleRow
}
func (c Clause) allowsSubqueries() bool {
	return c != Check && c != Default && c != Generated && c != Transform && c != Argument
}

// scope is one query level.
type scope struct {
	*Binder
	parent     *scope
	depth      int
	clause     Clause
	items      []*item // those that can be named now
	all        []*item // every item of FROM so far
	ctes       []*cte
	bindingCTE *cte // the one of ctes whose query is being bound
	locks      []*pg.LockingClause

	aggregates []*ir.AggregateCall
	groupings  []groupingCall
	windowDefs []*pg.WindowDef
	windows    []*window
	sets       []*setCall
	subLinks   []boundSubLink
}

func (s *scope) child() *scope { return &scope{Binder: s.Binder, parent: s, depth: s.depth + 1} }

// item is something in FROM.
type item struct {
	name, schema string // schema is empty under an alias
	relation     string // the name that an alias hides
	columns      []column
	// qualifiedOnly is set for the inputs of a join, whose own item has their columns.
	qualifiedOnly bool
	joined        bool // it is within a JOIN
	scalar        bool // a function whose value, rather than a row of it, the item's name stands for
	oid           uint32
	key           []*ir.Expr // the primary key's columns
	dependency    *catalog.Dependency
	// extras lies just above the item, and computes its whole row and its tableoid, so that outer joins make them NULL.
	extras    *ir.Project
	scope     *scope
	row, toid *ir.Expr
}

// column is a column of an item. One without a name is dropped.
type column struct {
	name string
	expr *ir.Expr
	item *item
	slot int
}

func (c column) read(location int32) *ir.Expr {
	if d := c.item.dependency; d != nil && !slices.Contains(d.Used, c.slot) {
		d.Used = append(d.Used, c.slot)
	}
	return at(c.expr, location)
}

func at(e *ir.Expr, location int32) *ir.Expr {
	placed := *e
	placed.Location = location
	return &placed
}

func (it *item) find(name string, location int32) *ir.Expr {
	var found *ir.Expr
	for _, c := range it.columns {
		if c.name != name {
			continue
		}
		if found != nil {
			fail(location, sqlerr.AmbiguousColumn, `column reference "%s" is ambiguous`, name)
		}
		found = c.read(location)
	}
	if found == nil && name == "tableoid" && it.oid != 0 {
		if it.toid == nil {
			it.toid = it.extra(name, ir.NewConst(types.Oid, types.NewInt(int64(it.oid))))
		}
		return at(it.toid, location)
	}
	return found
}

func (it *item) extra(name string, e *ir.Expr) *ir.Expr {
	if it.extras == nil {
		return e
	}
	col := it.scope.colFor(name, e, input)
	it.scope.origins[col].item, it.scope.origins[col].name = it, name
	it.extras.Add(col, e)
	return it.scope.ref(col, -1)
}

func (it *item) wholeRow(location int32) *ir.Expr {
	if it.scalar {
		return it.columns[0].read(location)
	}
	if it.row == nil {
		it.row = it.extra("*", newRow(it.star(location), location))
	}
	return at(it.row, location)
}

func (it *item) star(location int32) []target {
	targets := make([]target, 0, len(it.columns))
	for _, c := range it.columns {
		if c.name != "" {
			targets = append(targets, target{name: c.name, expr: c.read(location)})
		}
	}
	return targets
}

// findLocal returns the column of a name at this level, or nil.
func (s *scope) findLocal(name string, location int32) *ir.Expr {
	var found *ir.Expr
	for _, it := range s.items {
		if it.qualifiedOnly {
			continue
		}
		if e := it.find(name, location); e != nil && found != nil {
			fail(location, sqlerr.AmbiguousColumn, `column reference "%s" is ambiguous`, name)
		} else if e != nil {
			found = e
		}
	}
	return found
}

func (s *scope) findItem(schema, name string, location int32) *item {
	for level := s; level != nil; level = level.parent {
		var found *item
		for _, it := range level.items {
			if it.name != name || schema != "" && it.schema != schema {
				continue
			}
			if found != nil {
				fail(location, sqlerr.AmbiguousAlias, `table reference "%s" is ambiguous`, name)
			}
			found = it
		}
		if found != nil {
			return found
		}
	}
	return nil
}

// qualifier returns the item that all but the last part of a column reference name.
func (s *scope) qualifier(ref *pg.ColumnRef) *item {
	parts := names(ref.Fields)
	if len(parts) > 4 {
		s.splitName(parts, ref.Location) // which refuses so many
	}
	schema, name := s.splitName(parts[:len(parts)-1], ref.Location)
	if it := s.findItem(schema, name, ref.Location); it != nil {
		return it
	}
	invalid := sqlerr.New(sqlerr.UndefinedTable, `invalid reference to FROM-clause entry for table "%s"`, name).At(ref.Location)
	for level := s; level != nil; level = level.parent {
		for _, it := range level.all {
			if it.name == name {
				raise(invalid.WithHint(`There is an entry for table "%s", but it cannot be referenced from this part of the query.`, name))
			} else if it.relation == name {
				raise(invalid.WithHint(`Perhaps you meant to reference the table alias "%s".`, it.name))
			}
		}
	}
	fail(ref.Location, sqlerr.UndefinedTable, `missing FROM-clause entry for table "%s"`, name)
	return nil
}

// splitName reads [[database.]schema.]name.
func (b *Binder) splitName(parts []string, location int32) (schema, name string) {
	switch n := len(parts); {
	case n == 1:
		return "", parts[0]
	case n > 3:
		fail(location, sqlerr.SyntaxError, "improper qualified name (too many dotted names): %s", strings.Join(parts, "."))
	case n == 3 && parts[0] != b.context.Session.Database():
		fail(location, sqlerr.FeatureNotSupported, "cross-database references are not implemented: %s", strings.Join(parts, "."))
	}
	return parts[len(parts)-2], parts[len(parts)-1]
}

func isStar(parts []*pg.Node) bool { return len(parts) > 0 && parts[len(parts)-1].GetAStar() != nil }

// bareName returns the name that node consists of, or "".
func bareName(node *pg.Node) string {
	if fields := node.GetColumnRef().GetFields(); len(fields) == 1 {
		return fields[0].GetString_().GetSval()
	}
	return ""
}

var systemColumns = []string{"ctid", "xmin", "xmax", "cmin", "cmax"}

func (s *scope) columnRef(ref *pg.ColumnRef) *ir.Expr {
	if s.clause == Default {
		fail(ref.Location, sqlerr.FeatureNotSupported, "cannot use column reference in DEFAULT expression")
	}
	name := ref.Fields[len(ref.Fields)-1].GetString_().GetSval()
	written := `"` + name + `"`
	if len(ref.Fields) > 1 {
		it := s.qualifier(ref)
		if isStar(ref.Fields) {
			return it.wholeRow(ref.Location)
		}
		if e := it.find(name, ref.Location); e != nil {
			return e
		}
		written = it.name + "." + name
	} else if e := s.unqualified(name, ref.Location); e != nil {
		return e
	}
	if slices.Contains(systemColumns, name) && slices.ContainsFunc(s.items, func(it *item) bool { return it.oid != 0 }) {
		unsupported(ref.Location, "the system column "+name)
	}
	e := sqlerr.New(sqlerr.UndefinedColumn, "column %s does not exist", written).At(ref.Location)
	e.Hint = s.suggest(name)
	raise(e)
	return nil
}

func (s *scope) unqualified(name string, location int32) *ir.Expr {
	for level := s; level != nil; level = level.parent {
		if e := level.findLocal(name, location); e != nil {
			return e
		}
	}
	if it := s.findItem("", name, location); it != nil && name != "" {
		return it.wholeRow(location)
	}
	return nil
}

// checkNames fails if an item of one list has the name of an item of the other.
func checkNames(left, right []*item) {
	for _, a := range left {
		for _, b := range right {
			distinctTables := a.schema != "" && b.schema != "" && a.schema != b.schema
			if a.name != "" && a.name == b.name && !distinctTables {
				fail(-1, sqlerr.DuplicateAlias, `table name "%s" specified more than once`, a.name)
			}
		}
	}
}

// findRead returns the first read of a column that match accepts, within subqueries too, or nil.
func (b *Binder) findRead(e *ir.Expr, match func(origin) bool) *ir.Expr {
	var found *ir.Expr
	e.Find(func(part *ir.Expr) bool {
		if part.Kind == ir.Column && match(b.origins[part.Col]) {
			found = part
		} else if part.Sub != nil {
			for _, col := range part.Sub.Free.List() {
				if match(b.origins[col]) {
					found = b.ref(col, locationIn(part.Sub.Root, col))
				}
			}
		}
		return found != nil
	})
	return found
}

// locationIn returns a place where a query reads a column, or -1.
func locationIn(root ir.Node, col ir.Col) int32 {
	location := int32(-1)
	ir.Walk(root, func(n ir.Node) {
		for _, place := range ir.Exprs(n) {
			if read := (*place).Find(func(e *ir.Expr) bool { return e.Kind == ir.Column && e.Col == col }); read != nil {
				location = read.Location
			}
		}
	})
	return location
}

// findCall returns the first call within e that has a role at this level, or nil.
func (s *scope) findCall(e *ir.Expr, r role) *ir.Expr {
	return s.findRead(e, func(o origin) bool { return o.scope == s && o.role == r })
}
