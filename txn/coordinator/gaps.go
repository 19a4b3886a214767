package coordinator

import (
	"bytes"
	"context"

	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

const (
	// missesBeforeGaps is how many absent keys a transaction reads before it looks for the gaps that they lie in.
	missesBeforeGaps = 32
	// gapCost is about how many reads it costs to find a gap.
	gapCost = 8
)

// gaps are spans that a snapshot is known to have no key in, one for each table or index. A bulk load asks of every key
// whether it is taken, and most often they all fall in one gap.
type gaps struct {
	misses int
	known  []gap
}

type gap struct {
	prefix []byte // of the table or index
	span   verify.Span
	hits   int
	// Finding the next gap waits for so many misses, which doubles for as long as gaps do not repay their cost.
	wait, misses int
}

// get is snapshot.Get.
func (g *gaps) get(ctx context.Context, snapshot *reader, key []byte) ([]byte, bool, error) {
	var known *gap
	for i := 0; i < len(g.known) && known == nil; i++ {
		if bytes.HasPrefix(key, g.known[i].prefix) {
			known = &g.known[i]
		}
	}
	if known != nil && known.span.Contains(key) {
		known.hits++
		return nil, false, nil
	}
	value, found, err := snapshot.Get(ctx, key)
	if found || err != nil {
		return value, found, err
	}
	if g.misses++; known != nil {
		err = known.missed(ctx, snapshot, key)
	} else if id, ok := row.ObjectOf(key); ok && g.misses >= missesBeforeGaps {
		prefix := row.RowPrefix(id)
		prefix[0] = key[0]
		g.known = append(g.known, gap{prefix: prefix, wait: gapCost})
	}
	return nil, false, err
}

func (g *gap) missed(ctx context.Context, snapshot *reader, key []byte) (err error) {
	if g.misses++; g.misses < g.wait {
		return nil
	}
	if g.wait *= 2; g.hits >= gapCost {
		g.wait = gapCost
	}
	g.hits, g.misses = 0, 0
	g.span, err = snapshot.gapAround(ctx, key, verify.Span{Start: g.prefix, End: row.After(g.prefix)})
	return err
}

// gapAround narrows a span to a part around an absent key that holds no key on any shard.
func (r *reader) gapAround(ctx context.Context, key []byte, span verify.Span) (verify.Span, error) {
	for _, s := range r.store.shards {
		above, err := s.Scan(ctx, shard.ScanRequest{Span: verify.Span{Start: key, End: span.End}, At: r.at, Limit: 1})
		if err != nil {
			return verify.Span{}, err
		}
		below, err := s.Scan(ctx, shard.ScanRequest{Span: verify.Span{Start: span.Start, End: key}, At: r.at, Limit: 1, Reverse: true})
		if err != nil {
			return verify.Span{}, err
		}
		// A page ends at its one row, or among deleted rows.
		if next, _, _, err := shard.NextRow(above.Rows); err == nil {
			span.End = next
		} else if !above.Rest.IsEmpty() {
			span.End = bytes.Clone(above.Rest.Start)
		}
		if previous, _, _, err := shard.NextRow(below.Rows); err == nil {
			span.Start = verify.KeySpan(previous).End
		} else if !below.Rest.IsEmpty() {
			span.Start = bytes.Clone(below.Rest.End)
		}
	}
	return span, nil
}
