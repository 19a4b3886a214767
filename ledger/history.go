package ledger

import (
	"context"
	"iter"
	"slices"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// HistoryQuery selects versions, of the catalog or of rows.
type HistoryQuery struct {
	Span        verify.Span
	Since       uint64 // the first block wanted
	NewestFirst bool
}

// History yields versions up to a cut, whose block must be sealed. One key's versions come in order of time.
// With Since > 0, oldest first, and a span of several rows of one table, all come block by block, at the cost
// of what changed in that table; otherwise key by key.
func (l *Ledger) History(ctx context.Context, q HistoryQuery, upTo Cut) iter.Seq2[verify.Version, error] {
	selection := oldestFirst
	if q.NewestFirst {
		selection = newestFirst
	} else if q.Since > 0 && !q.Span.IsKey() && inOneTable(q.Span) {
		selection = byBlock
	}
	var spans []verify.Span
	if !q.Span.IsEmpty() {
		spans = append(spans, q.Span)
	}
	return l.merge(ctx, VersionQuery{Block: upTo.Block, Time: upTo.Time, Select: selection, Spans: spans, Since: q.Since, Limit: 16})
}

func inOneTable(s verify.Span) bool {
	first, startOK := row.ObjectOf(s.Start)
	last, endOK := row.ObjectOf(s.End)
	return startOK && endOK && first == last && verify.SpaceOf(s.End) == verify.RowSpace
}

// maxFetch is the most versions, and the most spans, in one call to a shard.
const maxFetch = 1024

// stream is one shard's side of a merge.
type stream struct {
	shard   Sealed
	q       VersionQuery
	spans   []verify.Span // not asked for yet
	fetched VersionPage
}

// fill fetches until the stream has a version or has ended.
func (s *stream) fill(ctx context.Context) (err error) {
	for err == nil && len(s.fetched.Versions) == 0 {
		if !s.fetched.More {
			n := min(len(s.spans), maxFetch)
			if n == 0 {
				return nil
			}
			if s.q.Select == currentReversed {
				s.spans, s.q.Spans = s.spans[:len(s.spans)-n], s.spans[len(s.spans)-n:]
			} else {
				s.q.Spans, s.spans = s.spans[:n], s.spans[n:]
			}
		}
		if err = ctx.Err(); err == nil {
			s.fetched, err = s.shard.Versions(ctx, s.q)
		}
		if n := len(s.fetched.Versions); n > 0 {
			s.q.After, s.q.Limit = position(&s.fetched.Versions[n-1]), min(4*s.q.Limit, maxFetch)
		}
	}
	return err
}

// position returns what says where v stands among versions, without its value.
func position(v *verify.Version) *verify.Version {
	return &verify.Version{Key: v.Key, Block: v.Block, Time: v.Time}
}

// spansOn returns those of spans that a shard answers for. Shard 0 answers for the catalog.
func (l *Ledger) spansOn(shard int, spans []verify.Span) []verify.Span {
	if len(l.shards) == 1 {
		return spans
	}
	return slices.DeleteFunc(slices.Clone(spans), func(s verify.Span) bool {
		if verify.SpaceOf(s.Start) == verify.CatalogSpace {
			return shard != 0
		}
		return !s.Touches(shard, len(l.shards))
	})
}

// merge yields what q selects on all shards, in its order. q.Limit is only the size of the first fetch.
func (l *Ledger) merge(ctx context.Context, q VersionQuery) iter.Seq2[verify.Version, error] {
	return func(yield func(verify.Version, error) bool) {
		streams := make([]stream, len(l.shards))
		for i, shard := range l.shards {
			streams[i] = stream{shard: shard, q: q, spans: l.spansOn(i, q.Spans), fetched: VersionPage{More: q.Select == ofTx}}
		}
		for {
			var next *[]verify.Version
			for i := range streams {
				if err := streams[i].fill(ctx); err != nil {
					yield(verify.Version{}, err)
					return
				}
				waiting := &streams[i].fetched.Versions
				if len(*waiting) > 0 && (next == nil || q.Select.compare(&(*waiting)[0], &(*next)[0]) < 0) {
					next = waiting
				}
			}
			if next == nil || !yield((*next)[0], nil) {
				return
			}
			*next = (*next)[1:]
		}
	}
}
