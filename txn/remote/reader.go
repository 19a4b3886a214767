package remote

import (
	"bytes"
	"cmp"
	"context"
	"iter"
	"slices"
	"sort"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
	"github.com/glassdb/glassdb/verify/row"
)

const (
	// firstRows is how many rows a short read asks for.
	firstRows = 128
	// After this many short reads of one table or index, each goes on past its own keys: a join, a load or an index scan
	// is under way, and will want the neighbours too.
	readAheadAfter = 16

	maxCachedRuns  = 1 << 14
	maxCachedBytes = 128 << 20
	versionBytes   = 176
)

// run is a span with all of its versions.
type run struct {
	span     verify.Span
	versions []verify.Version
}

// reader is a txn.Past that remembers the short runs that it has proven. One goroutine uses it at a time.
type reader struct {
	*state
	runs  []run // ascending and disjoint
	bytes int
	trips map[uint32]int // by key range

	// unsettled is set in a transaction. It holds the time of each version met that is later than the state's settled time.
	unsettled map[string]verify.Time
}

func newReader(s *state) *reader { return &reader{state: s, trips: map[uint32]int{}} }

func (r *reader) CatalogTime(ctx context.Context) (verify.Time, error) {
	c, err := r.catalog(ctx)
	if err != nil {
		return 0, err
	}
	return c.time, nil
}

func (r *reader) Get(ctx context.Context, key []byte) ([]byte, bool, error) {
	versions, _, err := r.next(ctx, verify.KeySpan(key))
	if err != nil || len(versions) == 0 || versions[0].Op == verify.Delete {
		return nil, false, err
	}
	return versions[0].Value, true, nil
}

func (r *reader) Scan(ctx context.Context, span verify.Span, reverse bool) txn.Iterator {
	return &iterator{reader: r, ctx: ctx, rest: verify.Span{Start: bytes.Clone(span.Start), End: bytes.Clone(span.End)}, reverse: reverse}
}

// local answers for a span that takes no round trip: the catalog's, or one of a table that the transaction itself has made.
func (r *reader) local(ctx context.Context, span verify.Span) (_ []verify.Version, ok bool, err error) {
	if err := r.store.client.Err(); err != nil {
		return nil, true, err
	}
	inCatalog := verify.SpaceOf(span.Start) == verify.CatalogSpace
	if !inCatalog && r.unsettled == nil {
		return nil, false, nil
	}
	c, err := r.catalog(ctx)
	if err != nil {
		return nil, true, err
	}
	if inCatalog {
		return within(c.entries, span), true, nil
	}
	first, ok := row.ObjectOf(span.Start)
	last, _ := row.ObjectOf(span.End)
	return nil, ok && first == last && !c.ranges[first], nil
}

// next returns the versions at the start of a span, and the rest of the span.
func (r *reader) next(ctx context.Context, span verify.Span) (_ []verify.Version, rest verify.Span, err error) {
	if versions, ok, err := r.local(ctx, span); ok {
		return versions, rest, err
	}
	if len(r.runs) >= maxCachedRuns || r.bytes >= maxCachedBytes {
		r.runs, r.bytes = nil, 0
	}
	i := sort.Search(len(r.runs), func(i int) bool { return bytes.Compare(span.Start, r.runs[i].span.End) < 0 })
	if i == len(r.runs) || !r.runs[i].span.Contains(span.Start) {
		wanted := span
		if id, ok := row.ObjectOf(span.Start); ok {
			if r.trips[id]++; r.trips[id] > readAheadAfter {
				wanted.End = slices.MaxFunc([][]byte{span.End, row.After(row.AppendIntKey([]byte{span.Start[0]}, int64(id)))}, bytes.Compare)
			}
		}
		if i < len(r.runs) && bytes.Compare(r.runs[i].span.Start, wanted.End) < 0 {
			wanted.End = r.runs[i].span.Start
		}
		var proven run
		left, err := r.fetch(ctx, wanted, false, firstRows, func(page client.Page, _ verify.Span) bool {
			proven.versions, r.bytes = append(proven.versions, page.Versions...), r.bytes+len(page.Proof)+versionBytes*len(page.Versions)
			return true
		})
		if err != nil {
			return nil, rest, err
		}
		if proven.span = wanted; !left.IsEmpty() {
			proven.span.End = left.Start
		}
		r.note(proven.versions)
		r.runs = slices.Insert(r.runs, i, proven)
	}
	return within(r.runs[i].versions, span), verify.Span{Start: r.runs[i].span.End, End: span.End}, nil
}

// fetch proves a span as far as a number of live rows, page by page, and returns the rest of it. That is the part that
// take has not been given, after an error too.
func (s *state) fetch(ctx context.Context, span verify.Span, reverse bool, limit int, take func(page client.Page, rest verify.Span) bool) (rest verify.Span, err error) {
	q := verify.Question{Kind: verify.Rows, Moment: s.moment, Spans: []verify.Span{span}, Reverse: reverse, Limit: uint64(limit)}
	for page, err := range s.store.client.Prove(ctx, q) {
		if err != nil {
			return span, translate(err)
		}
		for i := range page.Versions {
			if page.Versions[i].Op != verify.Delete {
				limit--
			}
		}
		if n := len(page.Versions); n > 0 && reverse {
			span.End = page.Versions[n-1].Key
		} else if n > 0 {
			span.Start = verify.KeySpan(page.Versions[n-1].Key).End
		}
		if !take(page, span) {
			return span, nil
		}
	}
	if limit > 0 {
		return verify.Span{}, nil
	}
	return span, nil
}

func (r *reader) note(versions []verify.Version) {
	if r.unsettled == nil || r.settled >= r.time {
		return
	}
	for i := range versions {
		if v := &versions[i]; v.Time > r.settled {
			r.unsettled[string(v.Key)] = v.Time
		}
	}
}

// History turns a proof's order, by key and newest first, into the one asked for. For that it holds one key's versions at a
// time or, to give a table's by block, all that are wanted.
func (r *reader) History(ctx context.Context, q ledger.HistoryQuery) iter.Seq2[verify.Version, error] {
	return func(yield func(verify.Version, error) bool) {
		if q.Span.IsEmpty() {
			return
		}
		byBlock := !q.NewestFirst && q.Since > 0 && verify.SpaceOf(q.Span.Start) == verify.RowSpace
		var held []verify.Version
		release := func() bool {
			slices.SortFunc(held, func(a, b verify.Version) int {
				return cmp.Or(cmp.Compare(a.Block, b.Block), bytes.Compare(a.Key, b.Key), cmp.Compare(a.Time, b.Time))
			})
			stopped := slices.ContainsFunc(held, func(v verify.Version) bool { return !yield(v, nil) })
			held = held[:0]
			return !stopped
		}
		question := verify.Question{Kind: verify.History, Moment: r.moment, Spans: []verify.Span{q.Span}, Since: q.Since}
		for page, err := range r.store.client.Prove(ctx, question) {
			if err != nil {
				yield(verify.Version{}, translate(err))
				return
			}
			for _, v := range page.Versions {
				if len(held) > 0 && !byBlock && !bytes.Equal(held[0].Key, v.Key) && !release() {
					return
				}
				if held = append(held, v); q.NewestFirst && !release() {
					return
				}
			}
		}
		release()
	}
}
