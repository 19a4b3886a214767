// Package buffer is the private part of a transaction: its writes, laid over a snapshot, and a note of what it read.
//
// Writes are kept in the order they were made, each with a sequence number. A savepoint is a length of that list, and a
// view is a sequence number. A Buffer has every method of txn.Tx but Snapshot, Commit and Rollback, so a Store embeds
// one and adds those three.
package buffer

import (
	"bytes"
	"context"
	"fmt"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// writeOverhead is charged for each write on top of its bytes, so that the limit also bounds a flood of tiny ones.
const writeOverhead = 32

// Buffer is a transaction's writes and reads. One goroutine uses it at a time.
type Buffer struct {
	snapshot txn.Reader
	limits   txn.Limits
	arena    arena
	writes   writeList
	size     int64
	reads    readSet
}

// New returns an empty buffer over a snapshot. It must not be copied once it is in use.
func New(snapshot txn.Reader, limits txn.Limits) Buffer {
	return Buffer{snapshot: snapshot, limits: limits.WithDefaults()}
}

// Put sets a key. It copies its arguments.
func (b *Buffer) Put(key, value []byte) error { return b.write(key, value, false) }

// Delete removes a key.
func (b *Buffer) Delete(key []byte) error { return b.write(key, nil, true) }

func (b *Buffer) write(key, value []byte, deleted bool) error {
	size := b.size + int64(len(key)+len(value)+writeOverhead)
	switch {
	case len(key) > b.limits.KeyBytes:
		return fmt.Errorf("%w: a key of %d bytes is over the key size limit of %d", txn.ErrTooLarge, len(key), b.limits.KeyBytes)
	case len(value) > b.limits.RowBytes:
		return fmt.Errorf("%w: a row of %d bytes is over the row size limit of %d", txn.ErrTooLarge, len(value), b.limits.RowBytes)
	case size > b.limits.TxBytes:
		return fmt.Errorf("%w: the writes are over the transaction size limit of %d bytes", txn.ErrTooLarge, b.limits.TxBytes)
	}
	b.size = size
	b.writes.add(b.arena.join(key, value), len(key), deleted)
	return nil
}

// Savepoint marks how far the writes have got.
func (b *Buffer) Savepoint() txn.Savepoint { return txn.Savepoint(len(b.writes.list)) }

// RollbackTo undoes the writes made since a savepoint. The reads still count: the caller has seen them.
func (b *Buffer) RollbackTo(s txn.Savepoint) {
	for len(b.writes.list) > int(s) {
		b.size -= int64(len(b.writes.pop().data) + writeOverhead)
	}
}

// Get returns the value of a live key.
func (b *Buffer) Get(ctx context.Context, key []byte) ([]byte, bool, error) {
	return view{b, b.writes.sequence}.Get(ctx, key)
}

// Scan walks the live keys of a span. It does not see writes made after the call.
func (b *Buffer) Scan(ctx context.Context, span verify.Span, reverse bool) txn.Iterator {
	return view{b, b.writes.sequence}.Scan(ctx, span, reverse)
}

// CatalogTime is that of the snapshot.
func (b *Buffer) CatalogTime(ctx context.Context) (verify.Time, error) {
	return b.snapshot.CatalogTime(ctx)
}

// View returns a Reader that never sees later writes.
func (b *Buffer) View() txn.Reader { return view{b, b.writes.sequence} }

// Unvalidated returns the bare snapshot.
func (b *Buffer) Unvalidated() txn.Reader { return b.snapshot }

// Depend counts a span as read.
func (b *Buffer) Depend(span verify.Span) {
	if !span.IsEmpty() {
		b.reads.add(b.arena.span(span))
	}
}

// HasWrites reports whether any write stands.
func (b *Buffer) HasWrites() bool { return len(b.writes.list) > 0 }

// Writes returns the last write of each key, ascending and without salts. A key that the transaction both made and
// deleted is left out; telling so reads the snapshot, so call Writes before Reads.
func (b *Buffer) Writes(ctx context.Context) ([]verify.Write, error) {
	order := b.writes.sorted()
	writes := make([]verify.Write, 0, len(order))
	for i, position := range order {
		w := &b.writes.list[position]
		if i+1 < len(order) && bytes.Equal(w.key(), b.writes.list[order[i+1]].key()) {
			continue
		}
		if w.deleted && i > 0 && bytes.Equal(w.key(), b.writes.list[order[i-1]].key()) {
			_, existed, err := view{b, 0}.Get(ctx, w.key())
			if err != nil {
				return nil, err
			}
			if !existed {
				continue
			}
		}
		writes = append(writes, verify.Write{Key: w.key(), Deleted: w.deleted, Value: w.value()})
	}
	return writes, nil
}

// Reads returns what was read from the snapshot, each scan as far as it got: ascending and disjoint.
func (b *Buffer) Reads() []verify.Span { return b.reads.all() }

// FewReads returns Reads, unless there are more than limit, or a scan is open and may have read ahead.
func (b *Buffer) FewReads(limit int) ([]verify.Span, bool) {
	if len(b.reads.open) > 0 || len(b.reads.spans) > limit {
		return nil, false
	}
	return b.Reads(), true
}

// view reads the snapshot under the writes numbered up to sequence.
type view struct {
	buffer   *Buffer
	sequence uint32
}

func (v view) Get(ctx context.Context, key []byte) ([]byte, bool, error) {
	b := v.buffer
	if w := b.writes.find(key, v.sequence); w != nil {
		return w.value(), !w.deleted, nil
	}
	value, found, err := b.snapshot.Get(ctx, key)
	b.reads.add(b.arena.keySpan(key))
	return value, found, err
}

func (v view) CatalogTime(ctx context.Context) (verify.Time, error) { return v.buffer.CatalogTime(ctx) }
