package proving

import (
	"bytes"
	"errors"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/dml"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// writeStatement is VERIFY INSERT, UPDATE or DELETE.
type writeStatement struct {
	statement
	*source
	write      query.Body
	deletes    bool
	reaches    []*catalog.Relation // the tables that the proof may show
	projection *query.Projection   // nil under RETURNING
	filter     *query.KeyFilter    // nil unless WHERE is on the key alone
}

func (s *writeStatement) Columns() []run.Column { return s.columns }

var allColumns = []*pg.Node{pg.MakeResTargetNodeWithVal(pg.MakeColumnRefNode([]*pg.Node{pg.MakeAStarNode()}, -1), -1)}

// writeParts is what INSERT, UPDATE and DELETE have in common.
type writeParts interface {
	GetRelation() *pg.RangeVar
	GetWithClause() *pg.WithClause
}

func planWrite(p *query.Planner, base statement, node *pg.Node) (_ query.Body, err error) {
	var parts writeParts
	var where *pg.Node // if nothing else chooses the rows
	changesRows := true
	if insert := node.GetInsertStmt(); insert != nil {
		parts, changesRows = insert, insert.GetOnConflictClause().GetAction() == pg.OnConflictAction_ONCONFLICT_UPDATE
	} else if update := node.GetUpdateStmt(); update != nil {
		if parts = update; len(update.FromClause) == 0 {
			where = update.WhereClause
		}
	} else if parts = node.GetDeleteStmt(); len(node.GetDeleteStmt().UsingClause) == 0 {
		where = node.GetDeleteStmt().WhereClause
	}
	for _, cte := range parts.GetWithClause().GetCtes() {
		if cte.GetCommonTableExpr().Ctequery.GetSelectStmt() == nil {
			return nil, unprovable("a WITH that writes")
		}
	}
	s := &writeStatement{statement: base, deletes: node.GetDeleteStmt() != nil}
	if s.write, err = dml.Plan(p, node); err != nil {
		return nil, err
	}
	if s.source, err = findSource(p.Context, p.Context.Catalog, parts.GetRelation()); err != nil {
		return nil, err
	}
	if s.reaches = []*catalog.Relation{s.Relation}; changesRows {
		s.reaches = withCascades(p.Context.Catalog, s.Relation)
	}
	if where != nil && !hasSubquery(where) {
		if s.filter, err = p.KeyFilter(s.shape, s.Stored, where); err != nil {
			return nil, err
		}
	}
	if returning := s.write.Columns(); returning != nil {
		s.show(returning)
		return s, nil
	}
	if s.projection, err = s.project(p, allColumns); err != nil {
		return nil, err
	}
	s.show(s.projection.Columns)
	return s, nil
}

// withCascades returns a table and those whose rows a foreign key's action can change along with its own.
func withCascades(cat *catalog.Catalog, table *catalog.Relation) []*catalog.Relation {
	acts := func(a catalog.Action) bool { return a != catalog.NoAction && a != catalog.Restrict }
	tables := []*catalog.Relation{table}
	for i := 0; i < len(tables); i++ {
		for _, oid := range tables[i].ReferencedBy {
			child := cat.RelationByOID(oid)
			if child != nil && !slices.Contains(tables, child) && slices.ContainsFunc(child.Constraints, func(c *catalog.Constraint) bool {
				return c.References != nil && c.References.Table == tables[i].OID && (acts(c.References.OnDelete) || acts(c.References.OnUpdate))
			}) {
				tables = append(tables, child)
			}
		}
	}
	return tables
}

func (s *writeStatement) Start(x *query.Execution) (run.Result, error) {
	links, err := s.admit(x)
	if err != nil {
		return nil, err
	}
	returned, tag, err := s.run(x)
	if err != nil {
		return nil, err
	}
	// If nothing is written, the proof is that the keys asked for had no rows when the statement looked.
	q := verify.Question{Kind: verify.Rows, Table: s.name(), Moment: verify.Moment{Kind: verify.AtTime, Time: x.Tx.Snapshot()}}
	if s.filter != nil && s.filter.Exact {
		if q.Spans, err = x.Spans(s.filter); err != nil {
			return nil, err
		}
	}
	receipt, err := x.Session.CommitNow(x.Ctx)
	if err != nil {
		return nil, err
	}
	if receipt != nil {
		promise, err := receipt.Promise(x.Ctx)
		if err != nil {
			return nil, unproven(err)
		}
		q = verify.Question{Kind: verify.Promises, Promises: []verify.Promise{promise}}
	}
	pages := func(yield func(ledger.ProofPage, error) bool) {
		for page, err := range Prove(x.Context, q, links) {
			if err != nil && receipt != nil {
				err = unproven(err)
			}
			if !yield(page, err) {
				return
			}
		}
	}
	if s.projection == nil {
		return s.newAnswer(tag, pages, dealt(returned)), nil
	}
	prefix := row.RowPrefix(s.Stored.ID)
	return s.newAnswer(tag, pages, s.rows(x, s.projection, func(v *verify.Version) bool {
		return bytes.HasPrefix(v.Key, prefix) && s.deletes == (v.Op == verify.Delete)
	})), nil
}

// admit makes every check that could otherwise fail after the commit.
func (s *writeStatement) admit(x *query.Execution) ([]verify.Digest, error) {
	if x.Session.InBlock() {
		return nil, sqlerr.New(sqlerr.ActiveSQLTransaction, "VERIFY of a write cannot run inside a transaction block").
			WithHint("Commit, and then give glassdb.promise() to VERIFY PROMISE.")
	}
	for _, table := range s.reaches {
		if err := access.Check(x.Context, table, catalog.Select); err != nil {
			return nil, err
		}
	}
	links, err := s.links(x)
	if err != nil || links == nil {
		return nil, err
	}
	for _, err := range Prove(x.Context, verify.Question{Kind: verify.AppendOnly}, links) {
		if err != nil {
			return nil, err
		}
	}
	return links, nil
}

// run makes the writes, and returns the rows of RETURNING and the command tag.
func (s *writeStatement) run(x *query.Execution) (returned [][]types.Value, tag string, err error) {
	result, err := s.write.Start(x)
	if err != nil {
		return nil, "", err
	}
	defer result.Close()
	for {
		values, err := result.Next()
		if err != nil {
			return nil, "", err
		}
		if values == nil {
			return returned, result.Tag(), nil
		}
		for _, v := range values {
			if err := x.Memory.Grow(v.Size()); err != nil {
				return nil, "", err
			}
		}
		returned = append(returned, slices.Clone(values))
	}
}

// dealt spreads rows that are at hand over the pages of a proof.
func dealt(rows [][]types.Value) pageRows {
	return func(page *ledger.ProofPage) (int, func(int) ([]types.Value, error), error) {
		_, more, err := page.Proof.UncheckedPage()
		share := rows
		if more {
			share = rows[:min(len(rows), len(page.Versions))]
		}
		rows = rows[len(share):]
		return len(share), func(i int) ([]types.Value, error) { return share[i], nil }, err
	}
}

// unproven reports a failure that came after the commit, so that no client takes it for a rollback.
func unproven(err error) error {
	if errors.Is(err, verify.ErrEvidence) {
		return err
	}
	return sqlerr.New(sqlerr.StatementCompletionUnknown, "the statement was committed, but its proof could not be made: %v", err).
		WithHint("Do not run it again. Give glassdb.promise() to VERIFY PROMISE.")
}
