package ledger

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/kvmap"
	"github.com/glassdb/glassdb/verify"
)

// maxEvidence bounds one shard's part of a page. Only long runs of deletions, or
// of versions that a question must pass over, can come near it.
const maxEvidence = 512 << 20

// EvidenceQuery asks a shard for its part of a proof: its upper tree at Block, pruned.
type EvidenceQuery struct {
	Block   uint64
	Blocks  []BlockQuery // ascending
	History *HistoryRule // if set, reads show every version up to their time, not only the last
	Quota   *Quota       // if set, the shard ends the page: the query has one read, of rows
}

// Quota is the most that one page may show. Its size is bounded too.
type Quota struct {
	Keys int
	Live uint64 // keys that are not deleted at the read's time; 0: any number
}

// BlockQuery says what to show of one block.
type BlockQuery struct {
	Block uint64
	Open  bool // false: only the path to it
	Reads []verify.Read
}

// HistoryRule says where the chains of a history start and stop.
type HistoryRule struct {
	Since uint64
	// OfRows says that the history is not the catalog's.
	OfRows bool
	// Cut, if set, is the last version that the page has room for.
	Cut *verify.Version
	// Tail, if set, is where the page before was cut, in a key of this shard.
	Tail *verify.Version
}

// Evidence is a shard's part of a proof.
type Evidence struct {
	Upper []byte
	Tail  []byte // the chain that goes on from HistoryRule.Tail
	// With a Quota: the live rows shown, and the key that the page stops before, unless it covers the whole read.
	Live  uint64
	Until []byte
}

// witness writes Evidence.
type witness struct {
	*Shard
	ctx     context.Context
	c       *cursor
	history *HistoryRule
	out     []byte
	times   []verify.Time

	quota *Quota
	live  uint64
	until []byte
}

// Evidence returns this shard's part of a proof. It copies what is stored and checks
// none of it: if a value was altered, the proof is how the user finds out.
func (s *Shard) Evidence(ctx context.Context, q EvidenceQuery) (e Evidence, err error) {
	newest, err := s.head(q.Block)
	if err != nil {
		return e, err
	}
	w := &witness{Shard: s, ctx: ctx, c: s.newCursor(), history: q.History, quota: q.Quota, out: make([]byte, 0, 2048)}
	defer w.c.close(&err)
	if q.History != nil && q.History.Tail != nil {
		tail := q.History.Tail
		found := w.c.seek(tail.Key, Cut{Block: tail.Block, Time: tail.Time - 1})
		if err := w.appendChain(tail.Key, found, tail.Block, []verify.Time{tail.Time}); err != nil {
			return e, err
		}
		e.Tail, w.out = w.out, nil
	}
	spans := make([]verify.Span, len(q.Blocks))
	for i, b := range q.Blocks {
		spans[i] = verify.KeySpan(verify.BlockKey(b.Block))
	}
	blocks := q.Blocks
	err = s.trees.Prove(&w.out, newest.upper(), spans, func(tree *verify.TreeWriter, key []byte, item *verify.Hash) error {
		b := blocks[0]
		if blocks = blocks[1:]; !b.Open {
			tree.Closed(key, *item)
			return nil
		}
		tree.Open(key)
		return w.appendBlock(b)
	})
	e.Upper, e.Live, e.Until = w.out, w.live, w.until
	return e, damaged(err)
}

func (w *witness) appendBlock(b BlockQuery) error {
	h, err := w.head(b.Block)
	if err != nil {
		return err
	}
	w.out = verify.AppendOpenHeader(w.out, &h.Header)
	reads := slices.Clone(b.Reads)
	slices.SortFunc(reads, func(a, b verify.Read) int { return bytes.Compare(a.Span.Start, b.Span.Start) })
	rows := 0
	for rows < len(reads) && verify.SpaceOf(reads[rows].Span.Start) == verify.CatalogSpace {
		rows++
	}
	if err := w.appendTree(h, h.state(), reads[rows:]); err != nil {
		return err
	}
	return w.appendTree(h, h.catalog(), reads[:rows])
}

// appendTree appends a tree pruned to reads, which ascend by their start and may overlap.
func (w *witness) appendTree(h *storedHead, root kvmap.Root, reads []verify.Read) error {
	w.out, w.c.walking = slices.Grow(w.out, min(len(reads)*360, pageBytes)), false
	if w.quota != nil && len(reads) > 0 {
		return w.appendRun(h, root, reads[0])
	}
	var active []verify.Read // those that start at or before the key in hand
	return w.trees.Prove(&w.out, root, union(reads), func(tree *verify.TreeWriter, key []byte, _ *verify.Hash) error {
		for ; len(reads) > 0 && bytes.Compare(reads[0].Span.Start, key) <= 0; reads = reads[1:] {
			active = append(active, reads[0])
		}
		active = slices.DeleteFunc(active, func(r verify.Read) bool { return !r.Span.Contains(key) })
		w.times = w.times[:0]
		for _, r := range active {
			w.times = append(w.times, r.At)
		}
		slices.SortFunc(w.times, func(a, b verify.Time) int { return cmp.Compare(b, a) })
		tree.Open(key)
		seek := w.c.walk
		if active[0].Span.IsKey() {
			seek = w.c.seek
		}
		return w.appendChain(key, seek(key, Cut{Block: h.Block, Time: h.Time}), h.Block, w.times)
	})
}

// appendRun appends a tree pruned to as much of the start of a read as the quota allows.
func (w *witness) appendRun(h *storedHead, root kvmap.Root, read verify.Read) error {
	const sample = 16 // keys, whose size says how much room the rest will need
	keys, start, times := 0, len(w.out), []verify.Time{read.At}
	return w.trees.Prove(&w.out, root, []verify.Span{read.Span}, func(tree *verify.TreeWriter, key []byte, _ *verify.Hash) error {
		tree.Open(key)
		if err := w.appendChain(key, w.c.walk(key, Cut{Block: h.Block, Time: h.Time}), h.Block, times); err != nil {
			return err
		}
		if w.c.Time <= read.At && w.c.Op != verify.Delete {
			w.live++
		}
		switch keys++; {
		case keys == w.quota.Keys || (w.live > 0 && w.live == w.quota.Live) || len(w.out) >= pageBytes:
			w.until = verify.KeySpan(key).End
			return kvmap.SkipRest
		case keys == 1:
			start = len(w.out)
		case keys == sample:
			w.out = slices.Grow(w.out, min((len(w.out)-start)*w.quota.Keys/(sample-2), pageBytes))
		}
		return nil
	})
}

func union(reads []verify.Read) []verify.Span {
	spans := make([]verify.Span, 0, len(reads))
	for _, r := range reads {
		if last := len(spans) - 1; last < 0 || bytes.Compare(spans[last].End, r.Span.Start) < 0 {
			spans = append(spans, r.Span)
		} else if bytes.Compare(spans[last].End, r.Span.End) < 0 {
			spans[last].End = r.Span.End
		}
	}
	return spans
}

// appendChain appends key's versions from the one that the cursor has found back, as far as the reads at times, which fall, need.
func (w *witness) appendChain(key []byte, found bool, block uint64, times []verify.Time) error {
	c := w.c
	for ; found; found = c.older() {
		show, last := c.Time <= times[0], false
		if rule := w.history; rule != nil && !w.describesTable(key) {
			show = show && c.Block >= rule.Since
			last = c.Block < rule.Since || (rule.Cut != nil && c.Time == rule.Cut.Time && bytes.Equal(key, rule.Cut.Key))
		} else {
			for len(times) > 0 && c.Time <= times[0] {
				times = times[1:]
			}
			last = len(times) == 0
		}
		if w.out = verify.AppendLink(w.out, &c.Version, show); len(w.out) > maxEvidence {
			return fmt.Errorf("%w: one page would take over %d MiB; ask for a narrower range", ErrBadQuestion, maxEvidence>>20)
		}
		if last || c.Previous.IsZero() {
			w.out = verify.AppendChainEnd(w.out, c.Previous)
			return w.ctx.Err()
		}
	}
	return c.missing(key, block)
}

// describesTable reports whether key is in a history's proof only to describe its table.
func (w *witness) describesTable(key []byte) bool {
	return w.history.OfRows && verify.SpaceOf(key) == verify.CatalogSpace
}
