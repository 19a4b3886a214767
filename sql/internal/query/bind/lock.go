package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// FOR UPDATE takes no lock: every row that a transaction reads is validated when it commits. What is left of the clause
// is its privilege, and the queries that it is refused on.

var lockNames = map[pg.LockClauseStrength]string{
	pg.LockClauseStrength_LCS_FORKEYSHARE:    "FOR KEY SHARE",
	pg.LockClauseStrength_LCS_FORSHARE:       "FOR SHARE",
	pg.LockClauseStrength_LCS_FORNOKEYUPDATE: "FOR NO KEY UPDATE",
	pg.LockClauseStrength_LCS_FORUPDATE:      "FOR UPDATE",
}

func (s *scope) declareLocks(stmt *pg.SelectStmt) {
	for _, node := range stmt.LockingClause {
		lock := node.GetLockingClause()
		s.locks, s.Locks = append(s.locks, lock), lockNames[lock.Strength]
		if stmt.Larg != nil {
			fail(-1, sqlerr.FeatureNotSupported, "%s is not allowed with UNION/INTERSECT/EXCEPT", s.Locks)
		} else if stmt.ValuesLists != nil {
			fail(-1, sqlerr.FeatureNotSupported, "%s cannot be applied to VALUES", s.Locks)
		}
	}
}

// lockOn returns the clause that applies to the item of a name, or nil.
func (s *scope) lockOn(name string) *pg.LockingClause {
	for _, lock := range s.locks {
		if lock.LockedRels == nil || slices.ContainsFunc(lock.LockedRels, func(n *pg.Node) bool { return n.GetRangeVar().Relname == name }) {
			return lock
		}
	}
	return nil
}

func (s *scope) checkLocks(stmt *pg.SelectStmt) {
	for _, lock := range s.locks {
		name, obstacle := lockNames[lock.Strength], ""
		switch {
		case stmt.DistinctClause != nil:
			obstacle = "DISTINCT clause"
		case stmt.GroupClause != nil:
			obstacle = "GROUP BY clause"
		case stmt.HavingClause != nil:
			obstacle = "HAVING clause"
		case s.aggregates != nil:
			obstacle = "aggregate functions"
		case s.windows != nil:
			obstacle = "window functions"
		case s.sets != nil:
			obstacle = "set-returning functions in the target list"
		}
		if obstacle != "" {
			fail(-1, sqlerr.FeatureNotSupported, "%s is not allowed with %s", name, obstacle)
		}
		for _, node := range lock.LockedRels {
			ref := node.GetRangeVar()
			if ref.Schemaname != "" {
				fail(ref.Location, sqlerr.SyntaxError, "%s must specify unqualified relation names", name)
			} else if !slices.ContainsFunc(s.all, func(it *item) bool { return it.name == ref.Relname }) {
				fail(ref.Location, sqlerr.UndefinedTable, `relation "%s" in %s clause not found in FROM clause`, ref.Relname, name)
			}
		}
	}
}
