package sql

import (
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
)

// maxNamed bounds a connection's prepared statements, and its portals.
const maxNamed = 100_000

// portal is a statement with its parameters, which may have started to run. A cursor is a portal too.
type portal struct {
	*prepared
	values  []types.Value
	formats Formats
	serial  int

	describes bool // it sends its columns before its rows, as in a query string
	declared  bool // by DECLARE
	hold      bool // WITH HOLD
	held      bool // its transaction has committed

	execution
	cursor         cursor
	tagFrom, tagTo int64 // where its command tag is in the output
}

// text returns the query string that a statement came from.
func (st *statement) text() string {
	if st.tree == nil {
		return ""
	}
	return st.tree.Source
}

// close stops the portal, and leaves it as it was before it started.
func (p *portal) close() {
	result := p.cursor.result
	if p.cursor = (cursor{}); result != nil {
		result.Close()
	}
}

func (s *Session) findPortal(noun, name string) (*portal, error) {
	if p := s.portals[name]; p != nil {
		return p, nil
	}
	return nil, sqlerr.New(sqlerr.InvalidCursorName, `%s "%s" does not exist`, noun, name)
}

func (s *Session) addPortal(name string, p *portal) error {
	if s.portals[name] != nil {
		return sqlerr.New(sqlerr.DuplicateCursor, `cursor "%s" already exists`, name)
	} else if len(s.portals) >= maxNamed {
		return sqlerr.New(sqlerr.ProgramLimitExceeded, "a connection can have at most %d cursors", maxNamed)
	}
	s.serial++
	s.portals[name], p.serial = p, s.serial
	return nil
}

func (s *Session) closePortal(name string) {
	if p := s.portals[name]; p != nil {
		delete(s.portals, name)
		p.close()
	}
}

func (s *Session) closePortals(which func(*portal) bool) {
	if len(s.portals) == 0 {
		return
	}
	for name, p := range s.portals {
		if which(p) {
			s.closePortal(name)
		}
	}
}

// start starts a portal's statement.
func (s *Session) start(p *portal) error {
	s.engine.counts.statements.Add(1)
	var result run.Result
	var err error
	if p.query != nil && p.query == p.tree || p.declared {
		result, err = s.startPlan(p.prepared, p.values, &p.execution)
	} else {
		result, err = s.startUtility(p)
	}
	if err != nil {
		return err
	}
	p.cursor.open(result, &p.memory)
	return nil
}

func (s *Session) startPlan(p *prepared, values []types.Value, x *execution) (run.Result, error) {
	c, err := s.openToRun(x)
	if err != nil {
		return nil, err
	}
	plan, err := s.replan(p, c)
	if err != nil {
		return nil, err
	}
	if command := plan.Writes(); command != "" {
		if err := s.writable(command); err != nil {
			return nil, err
		}
		if tx, ok := c.Tx.(txn.Warned); ok {
			tx.WillWrite()
		}
	}
	c.Params = values
	return plan.Start(c)
}

// rowsBetweenChecks is how often a stream of rows looks whether it has been cancelled.
const rowsBetweenChecks = 64

// run sends a portal's next rows, and its tag if they were the last.
func (s *Session) run(p *portal, limit int) (tag string, err error) {
	if p.tree == nil {
		s.client.Empty()
		return "", nil
	}
	resumed, first := p.cursor.started, !s.tx.used
	if err := s.resume(p, limit); err != nil {
		return "", err
	}
	if p.describes && p.columns != nil {
		s.client.Columns(s.describe(p.columns, p.formats))
	}
	for rows := 0; limit == 0 || rows < limit; rows++ {
		values, err := p.cursor.step(1)
		if err != nil {
			return "", err
		} else if values == nil {
			if first && p.locks { // a transaction that starts by taking a lock must see what the last holder committed
				s.dropSnapshot()
			}
			return s.complete(p, rows, resumed), nil
		}
		s.row.columns, s.row.formats, s.row.values = p.columns, p.formats, values
		if err = s.client.Row(&s.row); err == nil && rows%rowsBetweenChecks == rowsBetweenChecks-1 {
			err = s.Interrupted()
		}
		if err != nil {
			return "", err
		}
	}
	s.client.Suspend()
	return "", nil
}

// resume makes a portal ready to give rows, starting it if need be.
func (s *Session) resume(p *portal, limit int) error {
	if err := s.refuseInFailure(p.statement); err != nil {
		return err
	}
	if err := s.Interrupted(); err != nil {
		return err
	}
	if p.cursor.started {
		if s.activate(&p.execution); p.columns == nil {
			return sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "the portal cannot be run again")
		}
		return nil
	}
	if err := s.start(p); err != nil {
		return err
	}
	// Only a plain query may stop part way: what writes must finish, whether or not its rows are fetched.
	if limit > 0 && (p.query == nil || p.plan.Writes() != "") {
		return p.cursor.readAll(&p.context)
	}
	return nil
}

func (s *Session) complete(p *portal, rows int, resumed bool) string {
	tag := p.cursor.tag
	if i := strings.LastIndexByte(tag, ' '); resumed && i > 0 { // the count is of this execution's rows
		tag = tag[:i+1] + strconv.Itoa(rows)
	}
	_, p.tagFrom = s.client.Position()
	s.client.Complete(tag)
	_, p.tagTo = s.client.Position()
	return tag
}
