package proving

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/history"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
)

// selectStatement is VERIFY SELECT.
type selectStatement struct {
	statement
	*source
	past       *query.Past // nil without AS OF
	projection *query.Projection
	filter     *query.KeyFilter
	limit      *query.Expr // or nil
	descending bool
}

func (s *selectStatement) Columns() []run.Column { return s.columns }

// unprovableClause names the first part of a SELECT that no proof covers, if any.
func unprovableClause(q *pg.SelectStmt) string {
	switch {
	case q.Op != pg.SetOperation_SETOP_NONE:
		return "a set operation"
	case q.WithClause != nil:
		return "WITH"
	case len(q.FromClause) > 1, len(q.FromClause) == 1 && q.FromClause[0].GetJoinExpr() != nil:
		return "a join"
	case len(q.FromClause) == 0, q.FromClause[0].GetRangeVar() == nil:
		return "anything but a table in FROM"
	case len(q.DistinctClause) > 0:
		return "DISTINCT"
	case len(q.GroupClause) > 0, q.HavingClause != nil, len(q.WindowClause) > 0:
		return "GROUP BY, HAVING or WINDOW"
	case q.LimitOffset != nil, q.LimitOption == pg.LimitOption_LIMIT_OPTION_WITH_TIES:
		return "OFFSET or WITH TIES"
	case len(q.LockingClause) > 0, q.IntoClause != nil:
		return "a locking clause or INTO"
	case hasSubquery(q.WhereClause, q.LimitCount):
		return "a subquery"
	}
	return ""
}

func planSelect(p *query.Planner, base statement, q *pg.SelectStmt) (_ query.Body, err error) {
	if clause := unprovableClause(q); clause != "" {
		return nil, unprovable(clause)
	}
	s, name, cat := &selectStatement{statement: base}, q.FromClause[0].GetRangeVar(), p.Context.Catalog
	if s.past, err = p.AsOf(name); err != nil {
		return nil, err
	} else if s.past != nil {
		cat = s.past.Catalog
	}
	if s.source, err = findSource(p.Context, cat, name); err != nil {
		return nil, err
	}
	if s.projection, err = s.project(p, q.TargetList); err != nil {
		return nil, err
	}
	s.show(s.projection.Columns)
	if s.filter, err = p.KeyFilter(s.shape, s.Stored, q.WhereClause); err != nil {
		return nil, err
	}
	switch key := s.Stored.Key; {
	case !s.filter.Exact:
		return nil, unprovable("a condition that is not on the primary key's leading columns")
	case s.isHistory && (len(key) == 0 || s.filter.Fixed < len(key)):
		return nil, unprovable("the history of anything but one key")
	}
	if q.LimitCount != nil {
		if s.limit, err = p.Scope().Assign(q.LimitCount, query.Verify, query.Target{Name: "LIMIT", Type: types.Of(types.Int8)}); err != nil {
			return nil, err
		}
	}
	return s, s.planOrder(p, q.SortClause)
}

// planOrder accepts the orders that a proof has: by key for rows, and by time for one key's history.
func (s *selectStatement) planOrder(p *query.Planner, order []*pg.Node) error {
	fixed, next := s.Stored.Key[:s.filter.Fixed], s.Stored.Key[s.filter.Fixed:]
	directed := false
	for _, node := range order {
		by := node.GetSortBy()
		column, err := s.sortColumn(p, by.Node)
		if err != nil {
			return err
		}
		descending, stamp := by.SortbyDir == pg.SortByDir_SORTBY_DESC, column-len(s.Relation.Columns)
		switch {
		case slices.Contains(fixed, column):
			continue
		case by.SortbyDir == pg.SortByDir_SORTBY_USING, directed && descending != s.descending:
			return unprovable("an ORDER BY of mixed directions")
		case s.isHistory && (stamp == history.BlockColumn || stamp == history.TimeColumn):
		case len(next) > 0 && column == next[0]:
			next = next[1:]
		default:
			return unprovable("an ORDER BY that is not the primary key's")
		}
		s.descending, directed = descending, true
	}
	if s.isHistory && s.limit != nil {
		if directed && !s.descending {
			return unprovable("a LIMIT on a key's oldest versions")
		}
		s.descending = true
	}
	return nil
}

// sortColumn returns the place in the shape of the column that an ORDER BY item is, or -1 for an expression.
func (s *selectStatement) sortColumn(p *query.Planner, node *pg.Node) (int, error) {
	outputs, fields := s.projection.Columns, node.GetColumnRef().GetFields()
	output := -1
	if position := node.GetAConst().GetIval(); position != nil {
		if output = int(position.Ival) - 1; output < 0 || output >= len(outputs) {
			return 0, sqlerr.New(sqlerr.InvalidColumnReference, "ORDER BY position %d is not in select list", position.Ival)
		}
	} else if len(fields) == 1 {
		output = slices.IndexFunc(outputs, func(c run.Column) bool { return c.Name == fields[0].GetString_().GetSval() })
	}
	if output >= 0 {
		return slices.IndexFunc(s.shape.Columns, func(c run.Column) bool { return c.Attribute != 0 && c.Attribute == outputs[output].Attribute }), nil
	}
	if fields == nil {
		return -1, nil
	}
	e, err := p.Scope(s.shape).Value(node, query.Verify)
	if err != nil || len(e.Uses) != 1 {
		return -1, err
	}
	return e.Uses[0], nil
}

func (s *selectStatement) Start(x *query.Execution) (run.Result, error) {
	if err := access.Check(x.Context, s.Relation, catalog.Select); err != nil {
		return nil, err
	}
	links, err := s.links(x)
	if err != nil {
		return nil, err
	}
	q, err := s.question(x)
	if err != nil {
		return nil, err
	}
	pages := Prove(x.Context, q, links)
	if s.isHistory && !s.descending {
		pages = oldestFirst(x.Context, pages)
	}
	rows := s.rows(x, s.projection, func(v *verify.Version) bool { return s.isHistory || v.Op != verify.Delete })
	return s.newAnswer("", pages, func(page *ledger.ProofPage) (int, func(int) ([]types.Value, error), error) {
		if q.Moment.Kind == verify.Newest {
			if err := s.checkUnchanged(x.Context, page.Digest.Block); err != nil {
				return 0, nil, err
			}
		}
		return rows(page)
	}), nil
}

func (s *selectStatement) question(x *query.Execution) (q verify.Question, err error) {
	q = verify.Question{Kind: verify.Rows, Table: s.name(), Reverse: s.descending}
	if s.isHistory {
		q.Kind, q.Reverse = verify.History, false
	}
	if q.Moment, _ = x.Session.Moment(); s.past != nil {
		q.Moment, _ = x.Past(s.past)
	}
	if m := q.Moment; s.Last.Kind != verify.Newest { // the table has been dropped, and only its last moment can describe it
		if m.HasBlock() && m.Block < s.Last.Block || m.Until() <= s.Last.Time {
			return q, sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist at that moment`, s.Name)
		}
		q.Moment = s.Last
	}
	if q.Spans, err = x.Spans(s.filter); err != nil || s.limit == nil {
		return q, err
	}
	switch limit, err := x.Eval(s.limit); {
	case err != nil, limit.IsNull():
		return q, err
	case limit.Int() < 0:
		return q, sqlerr.New(sqlerr.InvalidRowCountInLimitClause, "LIMIT must not be negative")
	case limit.Int() == 0:
		q.Spans = nil
	default:
		q.Limit = uint64(limit.Int())
	}
	return q, nil
}

// oldestFirst reverses the versions of a history, which is proven newest first. The proof's pages keep their order.
func oldestFirst(c *run.Context, pages proofPages) proofPages {
	return func(yield func(ledger.ProofPage, error) bool) {
		var held []ledger.ProofPage
		var versions []verify.Version
		for page, err := range pages {
			if err == nil {
				err = c.Memory.Grow(4 * len(page.Proof))
			}
			if err != nil {
				yield(ledger.ProofPage{}, err)
				return
			}
			held, versions = append(held, page), append(versions, page.Versions...)
		}
		slices.Reverse(versions)
		for _, page := range held {
			n := len(page.Versions)
			if page.Versions, versions = versions[:n], versions[n:]; !yield(page, nil) {
				return
			}
		}
	}
}
