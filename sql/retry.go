package sql

import (
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/glassdb/glassdb/txn"
)

// An implicit transaction that loses a conflict runs again, unless the client has seen any of its rows. The journal
// lists its executions, each with the stretch of output that it wrote. A retry takes that output back from the
// Client, writes the new answers in its place, and keeps what the protocol had put between them.

const (
	// maxAttempts ends the retries of a transaction that could never win. Turns make a few enough.
	maxAttempts = 1000
	// maxJournal bounds the portals that a long pipeline keeps alive.
	maxJournal = 10_000
)

// attempt is one execution of a portal.
type attempt struct {
	portal   *portal
	limit    int
	from, to int64 // its output
	serial   int   // of the session when it ran
	tag      string
}

// execute runs a portal for up to limit rows, or with 0, to its end.
func (s *Session) execute(p *portal, limit int) error {
	t := &s.tx
	a := attempt{portal: p, limit: limit, serial: s.serial}
	if len(t.journal) == maxJournal || p.unrepeatable || p.declared {
		t.unrepeatable = true
	}
	t.bound, p.committed = true, false
	err := s.attempt(&a)
	if t.open && !t.unrepeatable && !p.committed {
		t.journal = append(t.journal, a)
	}
	if err != nil {
		err = s.retry(err, false)
	}
	return err
}

func (s *Session) attempt(a *attempt) (err error) {
	_, a.from = s.client.Position()
	a.tag, err = s.run(a.portal, a.limit)
	_, a.to = s.client.Position()
	return s.nameConflict(err)
}

// commitImplicit commits the transaction, if it is an implicit one.
func (s *Session) commitImplicit() error {
	if !s.tx.open || s.tx.block {
		return nil
	}
	if err := s.commit(); err != nil {
		return s.retry(err, true)
	}
	return nil
}

// retry runs the journal again, and perhaps commits, for as long as err is a conflict that can be hidden.
func (s *Session) retry(err error, commit bool) error {
	for range maxAttempts {
		lost, isConflict := errors.AsType[*txn.ConflictError](err)
		if !isConflict || !s.repeatable() {
			break
		}
		if err := s.Interrupted(); err != nil {
			return err
		}
		s.engine.counts.retries.Add(1)
		s.restart(lost)
		if err = s.replay(err); err == nil && commit {
			err = s.commit()
		}
	}
	return err
}

func (s *Session) repeatable() bool {
	sent, _ := s.client.Position()
	seen := func(a attempt) bool { return a.from < sent && (a.portal.columns != nil || a.to > sent) }
	return !s.tx.unrepeatable && len(s.tx.journal) > 0 && !slices.ContainsFunc(s.tx.journal, seen)
}

// restart puts the transaction back where it began.
func (s *Session) restart(lost *txn.ConflictError) {
	t := &s.tx
	for _, a := range t.journal {
		a.portal.close()
	}
	s.dropSnapshot()
	s.locks.ReleaseTransaction(0)
	s.settings, t.open, t.after = t.before, false, lost
	s.begin(time.Now())
}

// replay runs the journal again. If an answer that was already sent would now differ, it gives up with lost.
func (s *Session) replay(lost error) error {
	journal := s.tx.journal // a statement that commits by itself empties the transaction's
	before := slices.Clone(journal)
	sent, _ := s.client.Position()
	base := max(sent, journal[0].from)
	taken, copied := s.client.Retract(base), base
	for i, was := range before {
		a, unsent := &journal[i], was.from >= sent
		if unsent {
			s.client.Restore(taken[copied-base : was.from-base])
			copied = was.to
		}
		err := s.attempt(a)
		if !unsent {
			if s.client.Retract(a.from); err == nil && a.tag != was.tag {
				err, s.tx.unrepeatable = lost, true
			}
			*a = was
		}
		if err == nil {
			continue
		}
		if sentNow, _ := s.client.Position(); sentNow == sent && errors.As(err, new(*txn.ConflictError)) {
			// Everything goes back as it was, for the next attempt.
			s.client.Retract(base)
			s.client.Restore(taken)
			copy(journal, before)
			return err
		}
		// The error is this execution's answer, and the client will take all that it sent later as skipped.
		s.tx.unrepeatable = true
		maps.DeleteFunc(s.prepared, func(_ string, p *prepared) bool { return unsent && p.made > was.serial })
		return err
	}
	s.client.Restore(taken[copied-base:])
	return nil
}
