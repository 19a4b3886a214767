package client

import (
	"context"
	"fmt"
	"sync/atomic"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// Table is a table with a proven description, which it keeps up to date. It is safe for concurrent use.
type Table struct {
	client  *Client
	name    verify.TableName
	current atomic.Pointer[description]
	past    atomic.Pointer[pastDescription] // the last one asked for by block
}

// description is one version of a table's description.
type description struct {
	table  *Table
	name   verify.TableName
	entry  verify.Span // its catalog key
	stored *row.Table
	live   []int // slots
	slots  map[string]int
	// The description has held from since until at least validUntil, a verify.Time. The later part of that is the
	// server's word, which each transaction's proof checks.
	since      verify.Time
	validUntil atomic.Int64
}

// Table returns the table of a name, such as ("public", "accounts").
func (c *Client) Table(ctx context.Context, schema, name string) (*Table, error) {
	t := &Table{client: c, name: verify.TableName{Schema: schema, Name: name}}
	if err := t.refresh(ctx); err != nil {
		return nil, err
	}
	return t, nil
}

// Columns returns the names of the table's columns, in order.
func (t *Table) Columns() []string { return t.current.Load().columns() }

func (d *description) columns() []string {
	names := make([]string, len(d.live))
	for i, slot := range d.live {
		names[i] = d.stored.Columns[slot].Name
	}
	return names
}

// describe proves the table's description at a moment, and returns the block that answered.
func (t *Table) describe(ctx context.Context, m verify.Moment) (*description, uint64, error) {
	entry := verify.KeySpan(row.TableKey(t.name.Schema, t.name.Name))
	page, err := t.client.ProvePage(ctx, verify.Question{Kind: verify.Batch, Moment: m, Reads: []verify.Read{{Span: entry, At: verify.Forever}}})
	if err != nil {
		return nil, 0, err
	}
	found := page.Reads[0]
	if len(found) == 0 || found[0].Op == verify.Delete {
		return nil, 0, fmt.Errorf("%w: %q", ErrNoTable, t.name)
	}
	d := &description{table: t, name: t.name, entry: entry, since: found[0].Time, slots: map[string]int{}}
	if d.stored, err = row.DecodeTable(found[0].Value); err != nil {
		return nil, 0, err
	}
	for slot, column := range d.stored.Columns {
		if !column.Dropped {
			d.live, d.slots[column.Name] = append(d.live, slot), slot
		}
	}
	d.validUntil.Store(int64(max(d.since, page.Settled)))
	return d, page.Digest.Block, nil
}

func (t *Table) refresh(ctx context.Context) error {
	d, _, err := t.describe(ctx, verify.Moment{})
	for err == nil {
		old := t.current.Load()
		if old != nil && old.since >= d.since || t.current.CompareAndSwap(old, d) {
			break
		}
	}
	return err
}

// checkAt fails with ErrConflict unless d is the description at a snapshot, whose catalog last changed at a time.
func (d *description) checkAt(ctx context.Context, snapshot, catalog verify.Time) error {
	if catalog > verify.Time(d.validUntil.Load()) {
		if err := d.table.refresh(ctx); err != nil {
			return err
		}
	}
	if snapshot < d.since || d.table.current.Load() != d {
		return fmt.Errorf("%w: table %q has been altered", ErrConflict, d.name)
	}
	raiseTo(&d.validUntil, snapshot)
	return nil
}

// Key names one row of a table.
type Key struct {
	table  *Table
	values []any
}

// Key returns the key with a value for each column of the primary key.
func (t *Table) Key(values ...any) Key { return Key{t, values} }

// Range is a run of a table's rows, in order of key.
type Range struct {
	table        *Table
	prefix       []any
	from, before []any
	reverse      bool
	limit        int
}

// Range returns the rows whose leading key columns have these values: with none, all rows.
func (t *Table) Range(prefix ...any) Range { return Range{table: t, prefix: prefix} }

// From keeps the rows whose next key columns are at least these values.
func (r Range) From(values ...any) Range {
	r.from = values
	return r
}

// Before keeps the rows whose next key columns are less than these values.
func (r Range) Before(values ...any) Range {
	r.before = values
	return r
}

// Reverse starts from the last row.
func (r Range) Reverse() Range {
	r.reverse = true
	return r
}

// Limit keeps the first n rows. Zero means all.
func (r Range) Limit(n int) Range {
	r.limit = max(n, 0)
	return r
}
