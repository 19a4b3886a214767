package ledger

import (
	"bytes"
	"cmp"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/verify"
)

// Scanner is an open Scan.
type Scanner struct {
	cursor
	at      Cut
	reverse bool
	started bool
	ended   bool
	key     []byte
}

// Scan yields each key's version at a cut, deletions included. A version is valid until the next is yielded.
func (s *Shard) Scan(span verify.Span, at Cut, reverse bool) *Scanner {
	sc := &Scanner{cursor: cursor{shard: s}, reverse: reverse, ended: span.IsEmpty()}
	if sc.at, sc.err = s.tighten(at); sc.err == nil && !sc.ended {
		sc.open(&pebble.IterOptions{
			LowerBound: appendVersionPrefix(nil, s.number, span.Start),
			UpperBound: appendVersionPrefix(nil, s.number, span.End),
		})
	}
	return sc
}

// Next moves to the next key, and reports whether there is one.
func (s *Scanner) Next() bool {
	if s.ended || s.err != nil {
		return false
	}
	if s.reverse {
		s.ended = !s.backward()
	} else {
		s.ended = !s.forward()
	}
	if s.started = true; s.ended {
		s.err = cmp.Or(s.err, s.it.Error())
		return false
	}
	s.key = appendLedgerKey(s.key[:0], s.it.Key())
	s.Key = s.key
	return true
}

func (s *Scanner) forward() bool {
	var valid bool
	switch {
	case !s.started:
		valid = s.it.First()
	case s.Previous.IsZero(): // the key has no older version to pass
		valid = s.it.Next()
	default:
		valid = s.it.NextPrefix()
	}
	for s.landed(valid) {
		if s.visible() {
			return true
		}
		valid = s.stepOlder()
	}
	return false
}

func (s *Scanner) visible() bool { return s.Time <= s.at.Time && s.Block <= s.at.Block }

// stepOlder moves from a version that is too new towards its key's visible one, or on to the next key.
func (s *Scanner) stepOlder() bool {
	if s.Time <= s.at.Time || s.Previous.IsZero() {
		return s.it.Next()
	}
	// Most keys have few versions to pass, and a seek costs as much as ten steps.
	const stepsBeforeSeek = 6
	s.aimAtThisKey()
	for range stepsBeforeSeek {
		if valid := s.it.Next(); !valid || bytes.Compare(s.it.Key(), s.target) >= 0 {
			return valid
		}
	}
	return s.it.SeekGE(s.target)
}

func (s *Scanner) aimAtThisKey() {
	stored := s.it.Key()
	s.target = appendTime(append(s.target[:0], stored[:len(stored)-timeSize]...), s.at.Time)
}

// backward lands on each key's oldest version, and seeks forward from there to the visible one.
func (s *Scanner) backward() bool {
	for {
		var valid bool
		if len(s.target) == 0 {
			valid = s.it.Last()
		} else {
			valid = s.it.SeekLT(s.target[:len(s.target)-timeSize])
		}
		if !s.landed(valid) {
			return false
		}
		if s.aimAtThisKey(); !s.visible() {
			continue
		}
		for valid = s.it.SeekGE(s.target); s.landed(valid); valid = s.it.Next() {
			if s.visible() {
				return true
			}
		}
		return false
	}
}

// Version returns the version that Next moved to.
func (s *Scanner) Version() *verify.Version { return &s.cursor.Version }

// Err returns the error that ended the scan, if any.
func (s *Scanner) Err() error { return damaged(s.err) }

// Close ends the scan.
func (s *Scanner) Close() (err error) {
	s.ended = true
	s.close(&err)
	return err
}
