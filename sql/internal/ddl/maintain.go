package ddl

import (
	"cmp"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// maintain runs the utility statements that write nothing, and so need no writable transaction. Storage needs no upkeep,
// and transactions take no locks, so most only check their arguments.
func (d *definer) maintain(node *pg.Node) (tag string, handled bool, err error) {
	switch n := node.GetNode().(type) {
	case *pg.Node_VacuumStmt:
		if !n.VacuumStmt.IsVacuumcmd {
			return "ANALYZE", true, forEach(n.VacuumStmt.Rels, d.checkVacuumed)
		}
		return "VACUUM", true, cmp.Or(d.refuseInBlock("VACUUM"), forEach(n.VacuumStmt.Rels, d.checkVacuumed))
	case *pg.Node_ReindexStmt:
		if name := n.ReindexStmt.Relation; name != nil {
			_, err = d.owned(name, false)
		}
		return "REINDEX", true, err
	case *pg.Node_LockStmt:
		return "LOCK TABLE", true, d.lock(n.LockStmt)
	case *pg.Node_ConstraintsSetStmt:
		return "SET CONSTRAINTS", true, d.setConstraints(n.ConstraintsSetStmt)
	}
	return "", false, nil
}

// findStored is existing, but returns nil for a relation that the server computes.
func (d *definer) findStored(name *pg.RangeVar) (*catalog.Relation, error) {
	if computed, err := virtual.Find(d.Context, d.Catalog, cmp.Or(name.Schemaname, "pg_catalog"), name.Relname); err != nil || computed != nil {
		return nil, err
	}
	return d.existing(name)
}

func (d *definer) checkVacuumed(node *pg.Node) error {
	r, err := d.findStored(node.GetVacuumRelation().Relation)
	if err != nil || r == nil {
		return err
	}
	return forEach(words(node.GetVacuumRelation().VaCols), func(column string) error {
		_, err := slotOf(r, column)
		return err
	})
}

// The lock modes that take less than a privilege to change rows, as the parser numbers them.
const (
	accessShareMode  = 1
	rowExclusiveMode = 3
)

// lock blocks nobody. Every transaction is serializable, so whatever a lock would have kept from happening is a conflict.
func (d *definer) lock(stmt *pg.LockStmt) error {
	if !d.Session.InBlock() {
		return sqlerr.New(sqlerr.NoActiveSQLTransaction, "LOCK TABLE can only be used in transaction blocks")
	}
	anyOf := catalog.Update | catalog.Delete | catalog.Truncate
	switch stmt.Mode {
	case accessShareMode:
		anyOf = catalog.Select
	case rowExclusiveMode:
		anyOf |= catalog.Insert
	}
	return forEach(stmt.Relations, func(node *pg.Node) error {
		switch r, err := d.findStored(node.GetRangeVar()); {
		case err != nil || r == nil:
			return err
		case r.Kind != catalog.KindTable && r.Kind != catalog.KindView:
			return notFor(r, `cannot lock relation "%s"`, r.Name)
		case d.user().OnRelation(r).Held&anyOf == 0:
			return access.Denied(r)
		}
		return nil
	})
}
