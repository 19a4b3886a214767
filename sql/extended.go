package sql

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Parse prepares a statement under a name; the empty name is replaced freely. A parameter type of 0 is inferred.
func (s *Session) Parse(name, text string, params []uint32) (err error) {
	defer contain(&err)
	if name == "" {
		delete(s.prepared, "")
	}
	if text, err = s.decode(text); err != nil {
		return err
	}
	now := s.enter(text)
	for _, oid := range params {
		if oid != 0 && types.Info(oid) == nil {
			return sqlerr.New(sqlerr.FeatureNotSupported, "type with OID %d is not supported", oid)
		}
	}
	only, _, err := s.statementsOf(text, params)
	if err != nil {
		return err
	} else if only == nil {
		return sqlerr.New(sqlerr.SyntaxError, "cannot insert multiple commands into a prepared statement")
	}
	p := &prepared{statement: only, created: now}
	if err := s.prepare(p, &s.aside); err != nil {
		return err
	}
	if i := slices.Index(p.params, 0); i >= 0 {
		return sqlerr.New(sqlerr.IndeterminateDatatype, "could not determine data type of parameter $%d", i+1)
	}
	return s.addPrepared(name, p)
}

// Bind makes a portal of a prepared statement and its parameters, of which nil is NULL. It keeps only results.
func (s *Session) Bind(name, statementName string, params [][]byte, formats, results Formats) (err error) {
	defer contain(&err)
	source, err := s.findPrepared(statementName)
	if err != nil {
		return err
	}
	s.enter(source.text())
	if err := s.checkBind(source, len(params), formats, results); err != nil {
		return err
	}
	if source.query != nil || len(params) > 0 { // reading a parameter may take the catalog
		c, err := s.open(&s.aside)
		if err == nil && source.query != nil {
			_, err = s.replan(source, c)
		}
		if err != nil {
			return err
		}
	}
	p := &portal{prepared: source, formats: results, values: make([]types.Value, len(params))}
	for i, data := range params {
		if p.values[i], err = s.readParameter(source.params[i], data, formats.binary(i)); err != nil {
			return unplaced(err)
		}
	}
	if s.tx.bound = true; name == "" {
		s.closePortal("")
	}
	return s.addPortal(name, p)
}

func (s *Session) checkBind(p *prepared, params int, formats, results Formats) (err error) {
	if len(formats) > 1 && len(formats) != params {
		return sqlerr.New(sqlerr.ProtocolViolation, "bind message has %d parameter formats but %d parameters", len(formats), params)
	}
	if params != len(p.params) {
		return sqlerr.New(sqlerr.ProtocolViolation, "bind message supplies %d parameters, but the prepared statement requires %d", params, len(p.params))
	}
	if err := s.refreshColumns(p); err != nil {
		return err
	}
	if len(results) > 1 && p.columns != nil && len(results) != len(p.columns) {
		return sqlerr.New(sqlerr.ProtocolViolation, "bind message has %d result formats but query has %d columns", len(results), len(p.columns))
	}
	if err := formats.check(); err != nil {
		return err
	}
	return results.check()
}

// refreshColumns follows a FETCH or an EXECUTE to whatever has its cursor's or statement's name now.
func (s *Session) refreshColumns(p *prepared) error {
	if p.query == nil {
		return s.prepare(p, &s.aside)
	}
	return s.refuseInFailure(p.statement)
}

// DescribeStatement returns a prepared statement's parameter types, and its columns, or nil if it gives no rows.
// The columns are valid until the session's next call.
func (s *Session) DescribeStatement(name string) (params []uint32, columns []Column, err error) {
	p, err := s.findPrepared(name)
	if err == nil && p.columns != nil {
		err = s.refuseInFailure(p.statement)
	}
	if err != nil {
		return nil, nil, err
	}
	return p.params, s.describe(p.columns, nil), nil
}

// DescribePortal is like DescribeStatement.
func (s *Session) DescribePortal(name string) (_ []Column, err error) {
	defer contain(&err)
	p, err := s.findPortal("portal", name)
	if err == nil && p.columns != nil {
		err = s.refuseInFailure(p.statement)
	}
	if err == nil && p.columns != nil && !p.cursor.started {
		err = s.fitToParameters(p)
	}
	if err != nil {
		return nil, err
	}
	if len(p.formats) > 1 && len(p.formats) != len(p.columns) {
		p.formats = nil // they were chosen for other columns
	}
	return s.describe(p.columns, p.formats), nil
}

// Execute runs a portal for up to limit rows, or with 0, to its end.
func (s *Session) Execute(name string, limit int) (err error) {
	defer contain(&err)
	p, err := s.findPortal("portal", name)
	if err != nil {
		return err
	}
	defer s.finish(s.enter(p.text()))
	s.control.startTimer(s.settings.StatementTimeout)
	return s.execute(p, limit)
}

// CloseStatement forgets a prepared statement, if there is one of that name.
func (s *Session) CloseStatement(name string) { delete(s.prepared, name) }

// ClosePortal closes a portal, if there is one of that name.
func (s *Session) ClosePortal(name string) (err error) {
	defer contain(&err)
	s.closePortal(name)
	return nil
}

// Sync commits what was executed since the last Sync, unless that is in a transaction block.
func (s *Session) Sync() (err error) {
	defer contain(&err)
	if s.tx.block || s.tx.author.Role == "" {
		return s.commitImplicit()
	}
	s.control.startTimer(s.settings.StatementTimeout) // for the retries
	defer s.control.stopTimer()
	return s.commitImplicit()
}
