package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// cte is a WITH query. Under RECURSIVE it is bound when it is first named, so that it can be named before its place.
type cte struct {
	syntax  *pg.CommonTableExpr
	scope   *scope
	node    *ir.CTE // set once it is bound
	fields  []ir.Field
	binding bool
	// round is set while the recursive term is bound, and work once that has named the query.
	round *ir.Col
	work  *ir.WorkScan
	where int32
}

// With makes the WITH clause of an INSERT, UPDATE or DELETE visible to all that is bound afterwards.
func (b *Binder) With(clause *pg.WithClause) (err error) {
	defer catch(&err)
	if clause != nil {
		b.base = b.base.child()
		b.base.with(clause)
		for _, c := range b.base.ctes {
			c.node.Materialize = true // its readers are planned one by one, before all are known
		}
	}
	return nil
}

func (s *scope) with(clause *pg.WithClause) {
	var all []*cte
	for _, node := range clause.GetCtes() {
		c := &cte{syntax: node.GetCommonTableExpr(), scope: s}
		if slices.ContainsFunc(all, func(other *cte) bool { return other.syntax.Ctename == c.syntax.Ctename }) {
			fail(c.syntax.Location, sqlerr.DuplicateAlias, `WITH query name "%s" specified more than once`, c.syntax.Ctename)
		}
		all = append(all, c)
	}
	if clause.GetRecursive() {
		s.ctes = all
	}
	for i, c := range all {
		if c.node == nil {
			c.bind(clause.Recursive)
		}
		if !clause.Recursive {
			s.ctes = all[:i+1]
		}
	}
}

func (c *cte) bind(recursive bool) {
	s, stmt := c.scope, c.syntax.Ctequery.GetSelectStmt()
	if c.syntax.SearchClause != nil || c.syntax.CycleClause != nil {
		unsupported(c.syntax.Location, "SEARCH or CYCLE in a WITH query")
	}
	outer := s.bindingCTE
	c.binding, s.bindingCTE = true, c
	node := &ir.CTE{Name: c.syntax.Ctename, Materialize: c.syntax.Ctematerialized == pg.CTEMaterialize_CTEMaterializeAlways}
	if stmt == nil {
		node.Statement = c.bindModification()
	} else {
		var r *Relation
		if recursive && stmt.Op == pg.SetOperation_SETOP_UNION {
			r = s.child().recursiveUnion(c, stmt)
		} else {
			r = s.typedQuery(c.syntax.Ctequery)
		}
		c.describe(r.Columns, r.Cols)
		node.Subquery = *ir.NewSubquery(r.Root, r.Cols)
	}
	c.node, c.binding, s.bindingCTE = node, false, outer
}

func (c *cte) bindModification() int {
	s := c.scope
	if s.depth > 1 || s.text.view != nil {
		fail(c.syntax.Location, sqlerr.FeatureNotSupported, "WITH clause containing a data-modifying statement must be at the top level")
	}
	outer := s.base
	s.base = s
	number, columns, err := s.host.Modify(c.syntax.Ctequery)
	s.base = outer
	check(err, -1)
	if columns != nil {
		c.describe(columns, nil)
	}
	return number
}

func (c *cte) describe(columns []run.Column, cols []ir.Col) {
	aliases := names(c.syntax.Aliascolnames)
	if len(aliases) > len(columns) {
		fail(c.syntax.Location, sqlerr.InvalidColumnReference, `WITH query "%s" has %d columns available but %d columns specified`,
			c.syntax.Ctename, len(columns), len(aliases))
	}
	c.fields = make([]ir.Field, len(columns))
	for i, column := range columns {
		c.fields[i] = ir.Field{Name: column.Name, Type: column.Type}
		if i < len(aliases) {
			c.fields[i].Name = aliases[i]
		}
		if cols != nil {
			c.fields[i].Fields = c.scope.Cols.All[cols[i]].Fields
		}
	}
}

// recursiveUnion binds a UNION under WITH RECURSIVE, whose right side may name the query itself.
func (s *scope) recursiveUnion(c *cte, stmt *pg.SelectStmt) *Relation {
	s.with(stmt.WithClause)
	seed := s.child().query(stmt.Larg)
	columns := slices.Clone(seed.Columns)
	for i := range columns {
		if columns[i].Type.OID == types.Unknown {
			columns[i].Type = types.Of(types.Text)
		}
	}
	c.describe(columns, seed.Cols)
	round := s.newCol(ir.Field{Name: "round", Type: types.Of(types.Int8)}, computed)
	c.round = &round
	step := s.child().query(stmt.Rarg)
	c.round = nil
	if c.work == nil {
		return s.orderResult(stmt, s.combine(stmt, seed, step), "")
	}
	c.checkRecursion(stmt, step.Root)
	r := s.matchBranches(stmt, s.settle(seed), step)
	for i, column := range r.Columns {
		if want := columns[i].Type; column.Type != want {
			raise(sqlerr.New(sqlerr.DatatypeMismatch, `recursive query "%s" column %d has type %s in non-recursive term but type %s overall`,
				c.syntax.Ctename, i+1, types.Format(want), types.Format(column.Type)).
				WithHint("Cast the output of the non-recursive term to the correct type.").At(r.exprs[i].Location))
		}
	}
	r.Root = &ir.Recursive{Seed: branch(seed), Step: branch(step), Distinct: !stmt.All, Cols: r.Cols, Round: round}
	return r
}

func (c *cte) checkRecursion(stmt *pg.SelectStmt, step ir.Node) {
	if stmt.SortClause != nil || stmt.LimitCount != nil || stmt.LimitOffset != nil || stmt.LockingClause != nil {
		fail(-1, sqlerr.FeatureNotSupported, "ORDER BY, LIMIT, OFFSET and FOR UPDATE in a recursive query are not implemented")
	}
	reads := func(n ir.Node) bool { return ir.Free(n).Has(c.work.Round) }
	refuse := func(place string) {
		fail(c.where, sqlerr.InvalidRecursion, `recursive reference to query "%s" must not appear within %s`, c.syntax.Ctename, place)
	}
	ir.Walk(step, func(node ir.Node) {
		for _, place := range ir.Exprs(node) {
			if ir.Reads(*place).Has(c.work.Round) {
				refuse("a subquery")
			}
		}
		switch n := node.(type) {
		case *ir.Join:
			if n.Kind != ir.Inner && reads(n.Right) || n.Kind == ir.Full && reads(n.Left) {
				refuse("an outer join")
			}
		case *ir.SetOp:
			if n.Except && (reads(n.Right.Input) || n.All && reads(n)) {
				refuse("EXCEPT")
			} else if n.All && reads(n) {
				refuse("INTERSECT")
			}
		case *ir.Aggregate:
			if len(n.Calls) > 0 && reads(n) {
				fail(-1, sqlerr.InvalidRecursion, "aggregate functions are not allowed in a recursive query's recursive term")
			}
		}
	})
}

func (s *scope) findCTE(name string) *cte {
	for level := s; level != nil; level = level.parent {
		for _, c := range level.ctes {
			if c.syntax.Ctename == name {
				return c
			}
		}
	}
	return nil
}

// readCTE binds a reference to a WITH query.
func (s *scope) readCTE(c *cte, ref *pg.RangeVar) *Relation {
	name := c.syntax.Ctename
	switch {
	case c.node == nil && !c.binding:
		c.bind(true)
	case c.binding && c.scope.bindingCTE != c:
		fail(c.syntax.Location, sqlerr.FeatureNotSupported, "mutual recursion between WITH items is not implemented")
	case c.binding && c.round == nil && c.syntax.Ctequery.GetSelectStmt().GetOp() == pg.SetOperation_SETOP_UNION:
		fail(ref.Location, sqlerr.InvalidRecursion, `recursive reference to query "%s" must not appear within its non-recursive term`, name)
	case c.binding && c.round == nil:
		fail(c.syntax.Location, sqlerr.InvalidRecursion, `recursive query "%s" does not have the form non-recursive-term UNION [ALL] recursive-term`, name)
	case c.binding && c.work != nil:
		fail(ref.Location, sqlerr.InvalidRecursion, `recursive reference to query "%s" must not appear more than once`, name)
	}
	if c.fields == nil {
		fail(ref.Location, sqlerr.FeatureNotSupported, `WITH query "%s" does not have a RETURNING clause`, name)
	}
	r := &Relation{}
	for _, f := range c.fields {
		r.add(s, f)
	}
	if c.binding {
		c.work, c.where = &ir.WorkScan{Round: *c.round, Cols: r.Cols}, ref.Location
		r.Root = c.work
		return r
	}
	c.node.Readers++
	r.Root = &ir.CTEScan{CTE: c.node, Alias: ref.Alias.GetAliasname(), Cols: r.Cols}
	return r
}
