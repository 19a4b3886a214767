package sql

import (
	"cmp"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/bulk"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/sequence"
	"github.com/glassdb/glassdb/sql/internal/settings"
	"github.com/glassdb/glassdb/sql/internal/signed"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// utilityColumns returns the columns of a statement that has no plan, or nil.
func (s *Session) utilityColumns(st *statement) ([]run.Column, error) {
	switch n := st.node().GetNode().(type) {
	case *pg.Node_VariableShowStmt:
		return s.showColumns(n.VariableShowStmt.Name)
	case *pg.Node_FetchStmt:
		if from := s.portals[n.FetchStmt.Portalname]; from != nil && !n.FetchStmt.Ismove {
			return from.columns, nil
		}
	case *pg.Node_ExecuteStmt, *pg.Node_ExplainStmt:
		if target, _, err := s.executed(st.node()); err == nil { // the error is for when it runs
			return target.columns, nil
		}
	}
	return nil, nil
}

// startUtility runs a statement that has no plan of its own.
func (s *Session) startUtility(p *portal) (result run.Result, err error) {
	s.newContext(&p.execution)
	var tag string
	switch n := p.node().Node.(type) {
	case *pg.Node_VariableShowStmt:
		return s.show(n.VariableShowStmt.Name)
	case *pg.Node_FetchStmt:
		return s.fetch(p, n.FetchStmt)
	case *pg.Node_ExecuteStmt, *pg.Node_ExplainStmt:
		return s.executeBySQL(p)
	case *pg.Node_TransactionStmt:
		tag, err = s.controlTransaction(n.TransactionStmt)
	case *pg.Node_VariableSetStmt:
		tag, err = s.setBySQL(n.VariableSetStmt)
	case *pg.Node_PrepareStmt:
		tag, err = "PREPARE", s.prepareBySQL(p, n.PrepareStmt)
	case *pg.Node_DeallocateStmt:
		tag, err = s.deallocate(n.DeallocateStmt.Name)
	case *pg.Node_DeclareCursorStmt:
		tag, err = "DECLARE CURSOR", s.declare(p, n.DeclareCursorStmt)
	case *pg.Node_ClosePortalStmt:
		tag, err = s.closeCursor(p, n.ClosePortalStmt.Portalname)
	case *pg.Node_DiscardStmt:
		tag, err = s.discard(p, n.DiscardStmt.Target)
	case *pg.Node_UnlistenStmt:
		tag = "UNLISTEN" // nothing can be listening
	case *pg.Node_ListenStmt:
		err = sqlerr.Unsupported("LISTEN").WithHint("Poll history.t with WHERE _block > $1 for a table's changes.")
	case *pg.Node_NotifyStmt:
		err = sqlerr.Unsupported("NOTIFY")
	default:
		tag, err = s.runOnSnapshot(p)
	}
	if err != nil {
		return nil, err
	}
	return run.Done(tag), nil
}

// runOnSnapshot runs a utility statement that needs the catalog.
func (s *Session) runOnSnapshot(p *portal) (tag string, err error) {
	c, err := s.openToRun(&p.execution)
	if err != nil {
		return "", err
	}
	switch n := p.node().Node.(type) {
	case *pg.Node_LockStmt:
		return "LOCK TABLE", s.lock(c, n.LockStmt)
	case *pg.Node_VacuumStmt:
		return s.vacuum(c, n.VacuumStmt)
	case *pg.Node_CheckPointStmt:
		_, err := c.Session.Digest(c.Ctx)
		return "CHECKPOINT", err
	case *pg.Node_CopyStmt:
		if tag, err = bulk.Run(c, p.tree, build); err == nil && p.copyOut != nil {
			err = p.copyOut.Close()
		}
		return tag, err
	}
	if tag, err = signed.RunUtility(c, p.tree); err == nil && c.Tx != nil {
		s.tx.catalog = c.Today
	}
	return tag, err
}

// discard runs DISCARD, whose own portal is p.
func (s *Session) discard(p *portal, what pg.DiscardMode) (tag string, err error) {
	tag = strings.ReplaceAll(what.String(), "_", " ")
	switch what {
	case pg.DiscardMode_DISCARD_SEQUENCES:
		sequence.Forget(host{s})
	case pg.DiscardMode_DISCARD_ALL:
		if err := s.forbidBlock(tag); err != nil {
			return "", err
		}
		s.closePortals(func(other *portal) bool { return other != p })
		clear(s.prepared)
		clear(s.locals)
		s.locks.ReleaseSession()
		s.settings, s.lastCommit = settings.NewState(s.settings.Initial()), nil
	}
	return tag, nil
}

// findRelation returns the stored relation of a name, or nil if it is a virtual table's.
func findRelation(c *run.Context, name *pg.RangeVar) (*catalog.Relation, error) {
	if r := c.Catalog.Resolve(access.SearchPath(c), name.Schemaname, name.Relname); r != nil {
		return r, nil
	}
	schema := cmp.Or(name.Schemaname, "pg_catalog")
	if computed, err := virtual.Find(c, c.Catalog, schema, name.Relname); computed != nil || err != nil {
		return nil, err
	}
	if c.Catalog.Schema(schema) == nil && !catalog.IsSystemSchema(schema) {
		return nil, sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, schema)
	}
	return nil, sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, strings.TrimPrefix(name.Schemaname+"."+name.Relname, "."))
}

// lock checks what LOCK TABLE names. It holds nothing: serializable transactions already behave as if each ran alone.
func (s *Session) lock(c *run.Context, stmt *pg.LockStmt) error {
	const accessShare, rowExclusive = 1, 3
	if !s.inBlock() {
		return outsideBlock("LOCK TABLE")
	}
	enough := catalog.Update | catalog.Delete | catalog.Truncate
	switch stmt.Mode {
	case accessShare:
		enough = catalog.Select
	case rowExclusive:
		enough |= catalog.Insert
	}
	for _, name := range stmt.Relations {
		switch r, err := findRelation(c, name.GetRangeVar()); {
		case err != nil:
			return err
		case r == nil:
		case r.Kind != catalog.KindTable && r.Kind != catalog.KindView:
			return sqlerr.New(sqlerr.WrongObjectType, `cannot lock relation "%s"`, r.Name)
		case access.Current(c).OnRelation(r).Held&enough == 0:
			return access.Denied(r)
		}
	}
	return nil
}

// vacuum checks what VACUUM or ANALYZE names. There is nothing to reclaim, and the planner keeps no statistics.
func (s *Session) vacuum(c *run.Context, stmt *pg.VacuumStmt) (tag string, err error) {
	if tag = "ANALYZE"; stmt.IsVacuumcmd {
		tag = "VACUUM"
		if err := s.forbidBlock(tag); err != nil {
			return "", err
		}
	}
	for _, item := range stmt.Rels {
		r, err := findRelation(c, item.GetVacuumRelation().Relation)
		if err != nil {
			return "", err
		}
		for _, column := range item.GetVacuumRelation().VaCols {
			if name := column.GetString_().GetSval(); r != nil && r.Slot(name) < 0 {
				return "", sqlerr.New(sqlerr.UndefinedColumn, `column "%s" of relation "%s" does not exist`, name, r.Name)
			}
		}
	}
	return tag, nil
}
