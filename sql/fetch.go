package sql

import (
	"math"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// The bits of DeclareCursorStmt.Options.
const (
	cursorBinary      = 0x01
	cursorScroll      = 0x02
	cursorNoScroll    = 0x04
	cursorInsensitive = 0x08
	cursorAsensitive  = 0x10
	cursorHold        = 0x20
)

// declare runs DECLARE, whose own portal is p.
func (s *Session) declare(p *portal, stmt *pg.DeclareCursorStmt) error {
	has := func(options int32) bool { return stmt.Options&options == options }
	switch writes := p.plan.Writes(); {
	case has(cursorScroll | cursorNoScroll):
		return sqlerr.New(sqlerr.InvalidCursorDefinition, "cannot specify both SCROLL and NO SCROLL")
	case has(cursorInsensitive | cursorAsensitive):
		return sqlerr.New(sqlerr.InvalidCursorDefinition, "cannot specify both ASENSITIVE and INSENSITIVE")
	case writes != "" && len(p.query.Node.GetSelectStmt().GetLockingClause()) == 0:
		return sqlerr.Unsupported("a cursor on a statement that writes")
	case writes != "" && (has(cursorHold) || has(cursorScroll)):
		return sqlerr.Unsupported("a cursor FOR UPDATE that is WITH HOLD or SCROLL")
	case !has(cursorHold) && !s.inBlock():
		return outsideBlock("DECLARE CURSOR")
	}
	fitted, err := s.asOfParameters(p.prepared, p.values)
	if err != nil {
		return err
	}
	source := *fitted
	source.columns = source.plan.Columns()
	c := &portal{prepared: &source, values: p.values, declared: true, hold: has(cursorHold)}
	if has(cursorBinary) {
		c.formats = allBinary
	}
	if has(cursorScroll) {
		c.cursor.keeping = keepAll
	} else if !has(cursorNoScroll) {
		c.cursor.keeping = keepSome
	}
	if err := s.addPortal(stmt.Portalname, c); err != nil {
		return err
	}
	return s.start(c)
}

// holdCursors reads the rest of each cursor that is to outlive the transaction.
func (s *Session) holdCursors() error {
	if len(s.portals) == 0 {
		return nil
	}
	for _, p := range s.portals {
		if p.hold && !p.held {
			s.activate(&p.execution)
			if err := p.cursor.readAll(&p.context); err != nil {
				return unplaced(err)
			}
		}
	}
	return nil
}

// fetch runs FETCH or MOVE, whose own portal is p.
func (s *Session) fetch(p *portal, stmt *pg.FetchStmt) (run.Result, error) {
	from, err := s.findPortal("cursor", stmt.Portalname)
	if err != nil {
		return nil, err
	}
	if from.query == nil { // it might be this very FETCH
		return nil, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `portal "%s" cannot be run`, stmt.Portalname)
	}
	if err := s.resume(from, 1); err != nil {
		return nil, unplaced(err)
	}
	p.context.Catalog, p.context.Today = from.context.Catalog, from.context.Today // to print reg* values
	if p.describes && from.declared {
		p.formats = from.formats
	}
	f := &fetched{from: from, verb: "FETCH "}
	if f.direction, f.left, err = from.cursor.aim(&from.context, stmt); err != nil || !stmt.Ismove {
		return f, unplaced(err)
	}
	for f.verb = "MOVE "; ; {
		if row, err := f.Next(); err != nil || row == nil {
			return f, err
		}
		if err := s.Interrupted(); err != nil {
			return nil, err
		}
	}
}

// aim brings a cursor next to the first row that a FETCH gives, and returns the direction and number of its rows.
func (c *cursor) aim(ctx *run.Context, stmt *pg.FetchStmt) (direction, count int64, err error) {
	n := stmt.HowMany
	if stmt.Direction == pg.FetchDirection_FETCH_BACKWARD {
		n = -n
	}
	target := n
	switch absolute := stmt.Direction == pg.FetchDirection_FETCH_ABSOLUTE; {
	case absolute && n < 0:
		if err := c.seek(ctx, math.MaxInt64); err != nil {
			return 0, 0, err
		}
		target = c.position + n
	case absolute:
	case n == 0 && !c.onRow():
		return 1, 0, nil
	case n == 0, stmt.Direction == pg.FetchDirection_FETCH_RELATIVE:
		target = c.position + n
	case n < 0:
		return -1, -n, nil
	default:
		return 1, n, nil
	}
	if target <= 0 {
		return 1, 0, c.seek(ctx, 0)
	}
	return 1, 1, c.seek(ctx, target-1)
}

// fetched is the result of FETCH or MOVE.
type fetched struct {
	from                   *portal
	verb                   string
	direction, left, count int64
}

func (f *fetched) Next() ([]types.Value, error) {
	if f.left == 0 {
		return nil, nil
	}
	row, err := f.from.cursor.step(f.direction)
	if err != nil || row == nil {
		f.left = 0
		return nil, unplaced(err)
	}
	f.left--
	f.count++
	return row, nil
}

func (f *fetched) Close()      {}
func (f *fetched) Tag() string { return f.verb + strconv.FormatInt(f.count, 10) }

// closeCursor runs CLOSE, whose own portal is p.
func (s *Session) closeCursor(p *portal, name string) (tag string, err error) {
	if name == "" {
		s.closePortals(func(other *portal) bool { return other != p })
		return "CLOSE CURSOR ALL", nil
	}
	if _, err = s.findPortal("cursor", name); err == nil {
		s.closePortal(name)
	}
	return "CLOSE CURSOR", err
}
