package sql

import (
	"time"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Query runs a query string of any number of statements, up to the first that fails.
func (s *Session) Query(text string) (err error) {
	defer contain(&err)
	if text, err = s.decode(text); err != nil {
		return err
	}
	started := s.enter(text)
	defer s.finish(started)
	delete(s.prepared, "")
	s.closePortal("")
	s.control.startTimer(s.settings.StatementTimeout)

	entry := s.shaped(text)
	if entry != nil && !entry.exact.Load() {
		if !s.tx.failed { // an error of the store is not one to try the exact text for
			if err := s.snapshot(); err != nil {
				return err
			}
		}
		if p := s.liftedPortal(entry, text); p != nil {
			return unplaced(s.runToEnd(p, true))
		}
	}
	only, several, err := s.statementsOf(text, nil)
	if err != nil {
		return err
	}
	if only != nil {
		return s.runStatement(only, true)
	}
	for i, tree := range several {
		s.begin(time.Now())
		s.tx.several = true
		s.control.startTimer(s.settings.StatementTimeout)
		if err := s.runStatement(newStatement(tree, nil), i == len(several)-1); err != nil {
			return err
		}
		several[i] = nil
	}
	s.tx.several = false
	return nil
}

// oneShot is a portal and its statement, in one allocation.
type oneShot struct {
	portal
	source prepared
}

func (s *Session) newOneShot(st *statement) (*portal, error) {
	o := &oneShot{source: prepared{statement: st}}
	o.prepared, o.describes = &o.source, true
	return &o.portal, s.prepare(o.prepared, &s.aside)
}

// liftedPortal binds a text's literals to the plan of its shape. On any error it returns nil: the text is then run as
// it stands, which gives the error its exact words and place.
func (s *Session) liftedPortal(entry *cached, text string) *portal {
	p, err := s.newOneShot(entry.statement)
	if err != nil {
		entry.exact.Store(Classify(err).Code == sqlerr.IndeterminateDatatype)
		return nil
	}
	p.values = make([]types.Value, len(entry.lifted))
	for i, l := range entry.lifted {
		if p.values[i], err = types.ParseText(&s.env, types.Of(p.params[i]), l.Value(text, s.shape.literals)); err != nil {
			return nil
		}
	}
	return p
}

func (s *Session) runStatement(st *statement, last bool) error {
	p, err := s.newOneShot(st)
	if err != nil {
		return err
	}
	if len(p.params) > 0 {
		return noParameter(len(p.params))
	}
	return s.runToEnd(p, last)
}

// runToEnd runs one statement of a query string. The last one's tag stands only if the implicit transaction commits.
func (s *Session) runToEnd(p *portal, last bool) error {
	defer p.close()
	if err := s.execute(p, 0); err != nil || !last {
		return err
	}
	err := s.commitImplicit()
	if sent, written := s.client.Position(); err != nil && sent <= p.tagFrom && p.tagTo == written {
		s.client.Retract(p.tagFrom)
	}
	return err
}
