package sql

import (
	"slices"
	"time"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/settings"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
)

// savepoint is all that ROLLBACK TO restores.
type savepoint struct {
	name        string
	settings    settings.State
	writes      txn.Savepoint
	catalog     *catalog.Catalog // nil if there was no snapshot
	afterCommit int
	portal      int // the serial of the newest
	locks       int
}

// maxSavepoints bounds what a client that never releases them can make the server keep.
const maxSavepoints = 1 << 20

// endsFailure reports whether a failed block takes a statement.
func endsFailure(node *pg.Node) bool {
	switch node.GetTransactionStmt().GetKind() {
	case pg.TransactionStmtKind_TRANS_STMT_COMMIT, pg.TransactionStmtKind_TRANS_STMT_ROLLBACK, pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO:
		return true
	}
	return false
}

// controlTransaction runs BEGIN, COMMIT, ROLLBACK and the statements on savepoints.
func (s *Session) controlTransaction(stmt *pg.TransactionStmt) (tag string, err error) {
	switch stmt.Kind {
	case pg.TransactionStmtKind_TRANS_STMT_BEGIN:
		return "BEGIN", s.beginBlock(stmt.Options)
	case pg.TransactionStmtKind_TRANS_STMT_START:
		return "START TRANSACTION", s.beginBlock(stmt.Options)
	case pg.TransactionStmtKind_TRANS_STMT_COMMIT:
		return s.endBlock("COMMIT", stmt.Chain)
	case pg.TransactionStmtKind_TRANS_STMT_ROLLBACK:
		return s.endBlock("ROLLBACK", stmt.Chain)
	case pg.TransactionStmtKind_TRANS_STMT_SAVEPOINT:
		return "SAVEPOINT", s.addSavepoint(stmt.SavepointName)
	case pg.TransactionStmtKind_TRANS_STMT_RELEASE:
		i, err := s.findSavepoint("RELEASE SAVEPOINT", stmt.SavepointName)
		if err == nil {
			s.tx.savepoints = s.tx.savepoints[:i]
		}
		return "RELEASE", err
	case pg.TransactionStmtKind_TRANS_STMT_ROLLBACK_TO:
		i, err := s.findSavepoint("ROLLBACK TO SAVEPOINT", stmt.SavepointName)
		if err == nil {
			s.tx.savepoints, s.tx.failed = s.tx.savepoints[:i+1], false
			s.rollbackTo(&s.tx.savepoints[i])
		}
		return "ROLLBACK", err
	}
	return "", sqlerr.Unsupported("a prepared transaction")
}

func (s *Session) beginBlock(modes []*pg.Node) error {
	if s.tx.block {
		s.warn(sqlerr.ActiveSQLTransaction, "there is already a transaction in progress")
	}
	s.tx.block, s.tx.unrepeatable = true, true
	return s.setModes("", modes, true)
}

func (s *Session) endBlock(command string, chain bool) (tag string, err error) {
	t := &s.tx
	if !t.block && chain {
		return "", outsideBlock(command + " AND CHAIN")
	} else if !t.block {
		s.warn(sqlerr.NoActiveSQLTransaction, "there is no transaction in progress")
	}
	readOnly := s.settings.ReadOnly
	if t.block, t.unrepeatable = false, true; command == "ROLLBACK" || t.failed {
		command = "ROLLBACK"
		s.rollback()
	} else if err := s.commit(); err != nil {
		return "", err
	}
	if chain {
		s.begin(time.Now())
		s.setReadOnly(readOnly)
		return command, s.beginBlock(nil)
	}
	return command, nil
}

func (s *Session) addSavepoint(name string) error {
	t := &s.tx
	if !t.block {
		return outsideBlock("SAVEPOINT")
	}
	if len(t.savepoints) == maxSavepoints {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a transaction can hold at most %d savepoints", maxSavepoints)
	}
	point := savepoint{name: name, settings: s.settings, afterCommit: len(t.afterCommit), portal: s.serial, locks: s.locks.Mark()}
	if t.used {
		point.writes, point.catalog = t.store.Savepoint(), t.catalog
	}
	t.savepoints = append(t.savepoints, point)
	return nil
}

func (s *Session) findSavepoint(command, name string) (int, error) {
	if !s.tx.block {
		return 0, outsideBlock(command)
	}
	for i, point := range slices.Backward(s.tx.savepoints) {
		if point.name == name {
			return i, nil
		}
	}
	return 0, sqlerr.New(sqlerr.InvalidSavepointSpecification, `savepoint "%s" does not exist`, name)
}

// firstUse notes that a statement is about to run on the snapshot, which the savepoints made so far then refer to.
func (t *transaction) firstUse() {
	t.used = true
	for i := range t.savepoints {
		t.savepoints[i].writes, t.savepoints[i].catalog = t.store.Savepoint(), t.catalog
	}
}

// rollbackTo undoes what followed a savepoint. What was read since still counts, since the client has seen it.
func (s *Session) rollbackTo(point *savepoint) {
	s.closePortals(func(p *portal) bool { return p.serial > point.portal && !p.held })
	s.settings = point.settings
	s.locks.ReleaseTransaction(point.locks)
	if t := &s.tx; point.catalog != nil {
		t.store.RollbackTo(point.writes)
		t.catalog, t.afterCommit = point.catalog, t.afterCommit[:point.afterCommit]
	}
}
