package history

import (
	"bytes"
	"cmp"
	"iter"
	"math"
	"slices"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// versionSize is what a verify.Version takes beyond its key and value.
const versionSize = 176

type versions = iter.Seq2[verify.Version, error]

// scan is one read of a view.
type scan struct {
	*view
	c           *run.Context
	request     *virtual.Request
	past        txn.Past
	first, last int64 // blocks
}

func (v *view) scan(c *run.Context, r *virtual.Request) (run.Rows, error) {
	s := &scan{view: v, c: c, request: r, past: r.Past}
	if s.first, s.last = virtual.Bounds(r.Conditions, len(v.slots)+BlockColumn); s.last < max(s.first, 1) {
		return run.Done(""), nil
	}
	if err := s.open(); err != nil {
		return nil, err
	}
	return run.Pulled(s.rows), nil
}

// open finds the state to read, going no further than the last block wanted.
func (s *scan) open() (err error) {
	if s.past != nil {
		return nil
	}
	moment, inPast := s.c.Session.Moment()
	if !inPast && s.last < math.MaxInt64 {
		newest, err := s.c.Session.Digest(s.c.Ctx)
		if err != nil {
			return err
		}
		moment = verify.Moment{Kind: verify.AtBlock, Block: min(uint64(s.last), newest.Block)}
	}
	s.past, _, err = s.c.Session.At(s.c.Ctx, moment)
	return err
}

func (s *scan) rows(yield func([]types.Value, error) bool) {
	values, slots := make([]types.Value, len(s.slots)+len(LedgerColumns)), slices.Clone(s.slots)
	for i := range slots {
		if !s.request.Wanted[i] {
			slots[i] = -1
		}
	}
	for _, stored := range append(slices.Clone(s.table.Former), s.table.Stored) {
		spans, err := query.KeySpans(stored, s.keyConditions(stored))
		if err != nil {
			yield(nil, err)
			return
		}
		decoder := NewDecoder(s.c, stored, s.table.Stored, slots)
		for v, err := range s.ordered(stored, spans) {
			if err == nil {
				err = cmp.Or(decoder.Decode(values, &v), s.c.Interrupted())
			}
			Stamp(values[len(slots):], &v)
			if !yield(values, err) || err != nil {
				return
			}
		}
	}
}

// keyConditions returns the conditions that hold of the slots of one of the table's key ranges.
func (s *scan) keyConditions(stored *row.Table) []virtual.Condition {
	var kept []virtual.Condition
	for _, condition := range s.request.Conditions {
		if condition.Column >= len(s.slots) {
			continue
		}
		slot := s.slots[condition.Column]
		if slices.Contains(stored.Key, slot) && stored.Columns[slot].Type == s.table.Stored.Columns[slot].Type {
			condition.Column = slot
			kept = append(kept, condition)
		}
	}
	return kept
}

// ordered yields the versions in spans, in the order that was asked for.
func (s *scan) ordered(stored *row.Table, spans []verify.Span) versions {
	order := s.request.Order
	q := ledger.HistoryQuery{NewestFirst: len(order) > 0 && order[0].Descending}
	whole := len(spans) == 1 && bytes.Equal(spans[0].Start, row.RowPrefix(stored.ID))
	// With a first block the ledger reads a table block by block, which pays for a single span only.
	if len(spans) == 1 && (s.first > 1 || whole && (len(order) > 0 || s.last < math.MaxInt64)) {
		q.Since = uint64(max(s.first, 1))
	}
	all := s.read(q, spans)
	switch {
	case len(order) == 0, len(spans) == 1 && spans[0].IsKey():
		return all
	case q.Since == 0:
		return s.sortedRuns(all, func(_, _ *verify.Version) bool { return true })
	case len(order) > 1:
		return s.sortedRuns(all, func(a, b *verify.Version) bool { return a.Block == b.Block })
	default:
		return all
	}
}

func (s *scan) read(q ledger.HistoryQuery, spans []verify.Span) versions {
	return func(yield func(verify.Version, error) bool) {
		for _, span := range spans {
			if q.Span = span; span.IsKey() {
				q.Since = uint64(max(s.first, 0))
			}
			for v, err := range s.past.History(s.c.Ctx, q) {
				if !yield(v, err) || err != nil {
					return
				}
			}
		}
	}
}

// sortedRuns sorts each run of versions that belong together by block and time.
func (s *scan) sortedRuns(all versions, together func(a, b *verify.Version) bool) versions {
	return func(yield func(verify.Version, error) bool) {
		var held []verify.Version
		size := 0
		flush := func() bool {
			slices.SortStableFunc(held, func(a, b verify.Version) int {
				return cmp.Or(cmp.Compare(a.Block, b.Block), cmp.Compare(a.Time, b.Time))
			})
			if s.request.Order[0].Descending {
				slices.Reverse(held)
			}
			for _, v := range held {
				if !yield(v, nil) {
					return false
				}
			}
			s.c.Memory.Shrink(size)
			held, size = held[:0], 0
			return true
		}
		for v, err := range all {
			if err == nil && len(held) > 0 && !together(&held[0], &v) && !flush() {
				return
			}
			n := versionSize + len(v.Key) + len(v.Value)
			if err = cmp.Or(err, s.c.Memory.Grow(n), s.c.Interrupted()); err != nil {
				yield(verify.Version{}, err)
				return
			}
			held, size = append(held, v), size+n
		}
		flush()
	}
}
