package client

import (
	"bytes"
	"context"
	"errors"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/wire"
)

// scanPage is the most rows of one range that one round trip asks for.
const scanPage = 4000

// Tx is a serializable transaction: one snapshot, with its own writes on top. One goroutine uses it at a time.
//
// What it reads is proven by Commit, or within the delay after it, so commit a transaction that only reads, too. It holds
// nothing on the server, and needs no rollback.
type Tx struct {
	client   *Client
	claim    claim
	writes   []verify.Write
	position map[string]int // in writes, once there are many
	checked  int            // how many of the claim's tables were in use at the last read
	ended    bool
}

var errEnded = errors.New("the transaction has ended")

// Begin starts a transaction. Its snapshot is taken by its first read.
func (c *Client) Begin() *Tx { return &Tx{client: c} }

// Run runs work in a transaction and commits it, again and again for as long as it meets conflicts.
func (c *Client) Run(ctx context.Context, work func(*Tx) error) (promise verify.Promise, err error) {
	for attempt := 0; ; attempt++ {
		tx := c.Begin()
		if err = work(tx); err == nil {
			promise, err = tx.Commit(ctx)
		}
		if !errors.Is(err, ErrConflict) {
			return promise, err
		}
		select {
		case <-ctx.Done():
			return promise, context.Cause(ctx)
		case <-time.After(rand.N(100 * time.Microsecond << min(attempt, 8))):
		}
	}
}

// use returns a table's description, which the transaction then depends on.
func (tx *Tx) use(t *Table) *description {
	for _, d := range tx.claim.tables {
		if d.table == t {
			return d
		}
	}
	d := t.current.Load()
	tx.claim.tables = append(tx.claim.tables, d)
	return d
}

// Get reads one row.
func (tx *Tx) Get(ctx context.Context, key Key) (Row, error) {
	rows, err := tx.GetAll(ctx, key)
	if err != nil {
		return Row{}, err
	}
	return rows[0], nil
}

// GetAll reads a row for each key, of any tables, in one round trip.
func (tx *Tx) GetAll(ctx context.Context, keys ...Key) ([]Row, error) {
	rows, scans, places := make([]Row, len(keys)), make([]wire.Scan, 0, len(keys)), make([]int, 0, len(keys))
	for i, key := range keys {
		d := tx.use(key.table)
		encoded, err := d.key(key.values)
		if err != nil {
			return nil, err
		}
		rows[i] = Row{description: d, key: encoded}
		if own := tx.find(encoded); own >= 0 {
			rows[i].value = tx.writes[own].Value
		} else {
			scans, places = append(scans, wire.Scan{Span: verify.KeySpan(encoded)}), append(places, i)
		}
	}
	found, err := tx.read(ctx, scans)
	for i, pairs := range found {
		if len(pairs) > 0 {
			rows[places[i]].value = pairs[0].Value
		}
	}
	return rows, err
}

// Scan reads the rows of a range.
func (tx *Tx) Scan(ctx context.Context, r Range) ([]Row, error) {
	rows, err := tx.ScanAll(ctx, r)
	if err != nil {
		return nil, err
	}
	return rows[0], nil
}

// ScanAll reads the rows of each range. Ranges of up to some thousand rows take one round trip together.
func (tx *Tx) ScanAll(ctx context.Context, ranges ...Range) ([][]Row, error) {
	rows, spans := make([][]Row, len(ranges)), make([]verify.Span, len(ranges))
	var scans []wire.Scan
	var places []int
	wanted := func(i int) int { // the transaction's own deletions may take as many rows away again
		if ranges[i].limit == 0 {
			return scanPage
		}
		return min(scanPage, ranges[i].limit+tx.deletions(spans[i])-len(rows[i]))
	}
	for i, r := range ranges {
		var err error
		if spans[i], err = tx.use(r.table).span(r); err != nil {
			return nil, err
		}
		if !spans[i].IsEmpty() {
			scans, places = append(scans, wire.Scan{Span: spans[i], Reverse: r.reverse, Limit: wanted(i)}), append(places, i)
		}
	}
	for len(scans) > 0 {
		found, err := tx.read(ctx, scans)
		if err != nil {
			return nil, err
		}
		unfinished := 0
		for j, scan := range scans {
			i := places[j]
			d := tx.use(ranges[i].table)
			for _, pair := range found[j] {
				rows[i] = append(rows[i], Row{description: d, key: pair.Key, value: pair.Value})
			}
			_, scan.Span = covered(scan, found[j])
			if scan.Limit = wanted(i); scan.Limit > 0 && !scan.Span.IsEmpty() {
				scans[unfinished], places[unfinished] = scan, i
				unfinished++
			}
		}
		scans, places = scans[:unfinished], places[:unfinished]
	}
	for i, r := range ranges {
		rows[i] = tx.overlay(rows[i], r, spans[i])
	}
	return rows, nil
}

// covered splits a scan's span into the part that its answer speaks for, and the rest.
func covered(scan wire.Scan, pairs []wire.Pair) (done, rest verify.Span) {
	if scan.Limit == 0 || len(pairs) < scan.Limit {
		return scan.Span, verify.Span{}
	}
	last := pairs[len(pairs)-1].Key
	if scan.Reverse {
		return verify.Span{Start: last, End: scan.Span.End}, verify.Span{Start: scan.Span.Start, End: last}
	}
	after := verify.KeySpan(last).End
	return verify.Span{Start: scan.Span.Start, End: after}, verify.Span{Start: after, End: scan.Span.End}
}

// read takes the server's word for some scans, and notes that word for Commit to check.
func (tx *Tx) read(ctx context.Context, scans []wire.Scan) ([][]wire.Pair, error) {
	c := tx.client
	if tx.ended {
		return nil, errEnded
	}
	if err := c.Err(); err != nil || len(scans) == 0 {
		return nil, err
	}
	floor, lastCommit := c.Trusted().Block, verify.Time(c.lastCommit.Load())
	reply, err := c.conn.Read(ctx, wire.ReadRequest{Snapshot: tx.claim.at, Scans: scans})
	if err != nil {
		return nil, c.explain(ctx, err)
	}
	if tx.claim.at == 0 {
		if reply.Snapshot < max(lastCommit, 1) {
			return nil, c.Raise(errors.New("the server gave a snapshot from before a commit that it had promised"))
		}
		tx.claim.at, tx.claim.floor = reply.Snapshot, floor
	}
	for _, d := range tx.claim.tables {
		if err := d.checkAt(ctx, tx.claim.at, reply.Catalog); err != nil {
			return nil, err
		}
	}
	tx.checked = len(tx.claim.tables)
	for i, scan := range scans {
		pairs := reply.Scans[i]
		if slices.ContainsFunc(pairs, func(p wire.Pair) bool { return !scan.Span.Contains(p.Key) }) {
			return nil, c.Raise(errors.New("the server gave a row that was not asked for"))
		}
		span, _ := covered(scan, pairs)
		if scan.Reverse {
			pairs = slices.Clone(pairs)
			slices.Reverse(pairs)
		}
		tx.claim.reads = append(tx.claim.reads, observation{span, pairs})
	}
	return reply.Scans, nil
}

// Commit signs and commits the writes, and verifies them and the reads: before it returns, or within the delay. The
// promise is zero if nothing was written.
func (tx *Tx) Commit(ctx context.Context) (verify.Promise, error) {
	c, work := tx.client, &tx.claim
	if tx.ended {
		return verify.Promise{}, errEnded
	}
	if tx.ended = true; len(tx.writes) == 0 {
		if err := c.makeRoom(ctx); err != nil || len(work.reads) == 0 {
			return verify.Promise{}, err
		}
		// A table that was first used after the last read has not been checked at the snapshot, and nothing rests on it.
		work.tables = work.tables[:tx.checked]
		return verify.Promise{}, c.settle(ctx, work)
	}
	slices.SortFunc(tx.writes, func(a, b verify.Write) int { return bytes.Compare(a.Key, b.Key) })
	reads := make([]verify.Read, 0, len(work.tables)+len(work.reads))
	for _, d := range work.tables {
		reads = append(reads, verify.Read{Span: d.entry, At: verify.Time(d.validUntil.Load())})
	}
	for _, read := range work.reads {
		reads = append(reads, verify.Read{Span: read.span, At: work.at})
	}
	promise, err := c.commit(ctx, Changes{Reads: reads, Writes: tx.writes})
	if key, ok := wire.ConflictKey(err); ok && verify.SpaceOf(key) == verify.CatalogSpace {
		for _, d := range work.tables {
			if err := d.table.refresh(ctx); err != nil {
				return verify.Promise{}, err
			}
		}
	}
	if err != nil {
		return verify.Promise{}, err
	}
	// If the reads still held just before the commit, the transaction is serializable at that moment.
	work.at, work.writes, work.promise = promise.Time-1, tx.writes, &promise
	for _, d := range work.tables {
		raiseTo(&d.validUntil, work.at)
	}
	return promise, c.settle(ctx, work)
}
