package client

import (
	"context"
	"iter"
	"time"

	"github.com/glassdb/glassdb/verify"
)

// Get is a transaction that reads one key's latest row.
func (c *Client) Get(ctx context.Context, key Key) (r Row, err error) {
	_, err = c.Run(ctx, func(tx *Tx) error {
		r, err = tx.Get(ctx, key)
		return err
	})
	if err != nil {
		return Row{}, err
	}
	return r, nil
}

// View reads the ledger at one moment, with the columns that tables had then. Whatever the delay, it returns nothing that
// is not proven.
type View struct {
	client *Client
	moment verify.Moment
}

// Latest returns a View in which each read is of the newest block.
func (c *Client) Latest() View { return View{client: c} }

// AtBlock returns a View of the end of a block.
func (c *Client) AtBlock(block uint64) View {
	return View{c, verify.Moment{Kind: verify.AtBlock, Block: block}}
}

// AtTime returns a View of the state after every commit up to a time.
func (c *Client) AtTime(t time.Time) View {
	return View{c, verify.Moment{Kind: verify.AtTime, Time: verify.TimeOf(t)}}
}

type pastDescription struct {
	*description
	block uint64
}

// describe returns a table's description, and the view's moment pinned to the block that proved it.
func (v View) describe(ctx context.Context, t *Table) (*description, verify.Moment, error) {
	if past := t.past.Load(); past != nil && v.moment.Kind == verify.AtBlock && past.block == v.moment.Block {
		return past.description, v.moment, nil
	}
	d, block, err := t.describe(ctx, v.moment)
	if v.moment.HasTime() {
		return d, verify.Moment{Kind: verify.AtCommit, Block: block, Time: v.moment.Time}, err
	}
	if err == nil {
		t.past.Store(&pastDescription{d, block})
	}
	return d, verify.Moment{Kind: verify.AtBlock, Block: block}, err
}

// Get reads one row.
func (v View) Get(ctx context.Context, key Key) (Row, error) {
	versions, d, err := v.ask(ctx, verify.Rows, key, 0)
	if err != nil || len(versions) == 0 {
		return Row{description: d}, err
	}
	return versions[0].Row, nil
}

// Version is a Row with who wrote it, and when. A deletion is not Found.
type Version struct {
	Row
	Op    verify.Op
	Block uint64
	Time  time.Time
	Tx    verify.TxID
	Role  string
}

// History returns a key's last n versions, newest first, with none left out. Zero means all.
func (v View) History(ctx context.Context, key Key, n int) ([]Version, error) {
	versions, _, err := v.ask(ctx, verify.History, key, n)
	return versions, err
}

func (v View) ask(ctx context.Context, kind verify.Kind, key Key, limit int) (versions []Version, d *description, err error) {
	q := verify.Question{Kind: kind, Limit: uint64(max(limit, 0))}
	if d, q.Moment, err = v.describe(ctx, key.table); err != nil {
		return nil, nil, err
	}
	encoded, err := d.key(key.values)
	if err != nil {
		return nil, nil, err
	}
	q.Spans = []verify.Span{verify.KeySpan(encoded)}
	for page, err := range v.client.Prove(ctx, q) {
		if err != nil {
			return nil, nil, err
		}
		for _, p := range page.Versions {
			versions = append(versions, Version{Row{d, p.Key, p.Value}, p.Op, p.Block, p.Time.UTC(), p.Tx, p.Role})
		}
	}
	return versions, d, nil
}

// Scan yields the rows of a range, page by proven page. None is missing if it ends without an error.
func (v View) Scan(ctx context.Context, r Range) iter.Seq2[Row, error] {
	return func(yield func(Row, error) bool) {
		var span verify.Span
		d, moment, err := v.describe(ctx, r.table)
		if err == nil {
			span, err = d.span(r)
		}
		if err != nil {
			yield(Row{}, err)
		}
		if err != nil || span.IsEmpty() {
			return
		}
		q := verify.Question{Kind: verify.Rows, Moment: moment, Spans: []verify.Span{span}, Reverse: r.reverse, Limit: uint64(r.limit)}
		for page, err := range v.client.Prove(ctx, q) {
			if err != nil {
				yield(Row{}, err)
				return
			}
			for _, p := range page.Versions {
				if p.Op != verify.Delete && !yield(Row{d, p.Key, p.Value}, nil) {
					return
				}
			}
		}
	}
}
