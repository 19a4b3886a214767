package buffer

import (
	"bytes"
	"context"
	"slices"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// iterator merges a scan of the snapshot with the transaction's own writes.
type iterator struct {
	view
	span    verify.Span
	reverse bool

	under      txn.Iterator
	underValid bool
	underUsed  bool // its row has been yielded or hidden, so it must step before it is looked at

	own      write
	ownValid bool

	key, value []byte // key is nil before the first row
	exhausted  bool
	closed     bool
}

func (v view) Scan(ctx context.Context, span verify.Span, reverse bool) txn.Iterator {
	b := v.buffer
	span = b.arena.span(span)
	it := &iterator{view: v, span: span, reverse: reverse, under: b.snapshot.Scan(ctx, span, reverse), underUsed: true}
	it.own, it.ownValid = b.writes.first(span, reverse, v.sequence)
	b.reads.open = append(b.reads.open, it)
	return it
}

func (it *iterator) Next() bool {
	for !it.exhausted && !it.closed {
		if it.underUsed {
			it.underValid, it.underUsed = it.under.Next(), false
		}
		switch {
		case !it.underValid && (!it.ownValid || it.under.Err() != nil):
			// After an error the last key may be gone, so the whole span counts as read then too.
			it.exhausted = true
		case !it.ownValid || it.underValid && it.before(it.under.Key(), it.own.key()):
			it.key, it.value, it.underUsed = it.under.Key(), it.under.Value(), true
			return true
		default:
			w := it.own
			it.underUsed = it.underValid && bytes.Equal(it.under.Key(), w.key())
			it.stepOwn()
			if !w.deleted {
				it.key, it.value = w.key(), w.value()
				return true
			}
		}
	}
	return false
}

func (it *iterator) before(a, b []byte) bool {
	if it.reverse {
		a, b = b, a
	}
	return bytes.Compare(a, b) < 0
}

func (it *iterator) stepOwn() {
	rest := verify.Span{Start: it.span.Start, End: it.own.key()}
	if !it.reverse {
		rest = verify.Span{Start: verify.KeySpan(it.own.key()).End, End: it.span.End}
	}
	it.own, it.ownValid = it.buffer.writes.first(rest, it.reverse, it.sequence)
}

func (it *iterator) Key() []byte   { return it.key }
func (it *iterator) Value() []byte { return it.value }
func (it *iterator) Err() error    { return it.under.Err() }

// noteProgress counts the span as read up to the last key yielded.
func (it *iterator) noteProgress() {
	b := it.buffer
	switch {
	case it.exhausted:
		if !it.span.IsEmpty() {
			b.reads.add(it.span)
		}
	case it.key == nil:
	case it.reverse:
		b.reads.add(verify.Span{Start: b.arena.join(it.key, nil), End: it.span.End})
	default:
		b.reads.add(verify.Span{Start: it.span.Start, End: b.arena.keySpan(it.key).End})
	}
}

func (it *iterator) Close() {
	if it.closed {
		return
	}
	it.closed = true
	it.noteProgress()
	it.under.Close()
	reads := &it.buffer.reads
	reads.open = slices.DeleteFunc(reads.open, func(other *iterator) bool { return other == it })
}
