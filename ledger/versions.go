package ledger

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
	"github.com/glassdb/glassdb/verify/row"
)

// Selection says which versions a VersionQuery wants, and in what order.
type Selection byte

const (
	current         Selection = iota // each key's version at the cut, by key
	currentReversed                  // the same, from the last key down
	newestFirst                      // every version from block Since on: by key, then time falling
	oldestFirst                      // the same, with time rising
	byBlock                          // the same, of one table: by block, then key, then time
	ofTx                             // the rows and catalog entries that Tx wrote at Time, by key
)

func (s Selection) compare(a, b *verify.Version) int {
	byKey := bytes.Compare(a.Key, b.Key)
	switch s {
	case currentReversed:
		return -byKey
	case newestFirst:
		return cmp.Or(byKey, cmp.Compare(b.Time, a.Time))
	case byBlock:
		return cmp.Or(cmp.Compare(a.Block, b.Block), byKey, cmp.Compare(a.Time, b.Time))
	default:
		return cmp.Or(byKey, cmp.Compare(a.Time, b.Time))
	}
}

// VersionQuery asks a shard for the next page of some versions.
type VersionQuery struct {
	Block  uint64 // with Time, the cut; it must be sealed
	Time   verify.Time
	Select Selection
	Spans  []verify.Span // ascending and disjoint
	Since  uint64
	Tx     verify.TxID
	After  *verify.Version // the last one of the page before, without its value
	Limit  int
}

// VersionPage is the reply to a VersionQuery.
type VersionPage struct {
	Versions []verify.Version
	More     bool
}

// pageBytes is the size of values past which a page of versions, or of a proof, takes no more.
const pageBytes = 8 << 20

// errPageFull stops the walk that fills a page.
var errPageFull = errors.New("the page is full")

// pager fills a VersionPage.
type pager struct {
	*Shard
	q      VersionQuery
	at     Cut
	c      *cursor
	page   VersionPage
	size   int
	memory arena
}

// Versions returns the next page of the versions that q selects.
func (s *Shard) Versions(_ context.Context, q VersionQuery) (_ VersionPage, err error) {
	h, err := s.head(q.Block)
	if err != nil {
		return VersionPage{}, err
	}
	p := &pager{Shard: s, q: q, at: Cut{Block: q.Block, Time: min(q.Time, h.Time)}, c: s.newCursor()}
	defer p.c.close(&err)
	switch q.Select {
	case ofTx:
		err = p.addTx(h)
	case byBlock:
		err = p.addByBlock()
	default:
		err = p.addByKey()
	}
	if p.page.More = errors.Is(err, errPageFull); p.page.More {
		err = nil
	}
	return p.page, err
}

// add copies v into the page, unless an earlier page had it.
func (p *pager) add(v *verify.Version) error {
	if p.q.After != nil && p.q.Select.compare(v, p.q.After) <= 0 {
		return nil
	}
	if len(p.page.Versions) >= p.q.Limit || p.size >= pageBytes {
		return errPageFull
	}
	if n := len(p.page.Versions); n == 16 && n == cap(p.page.Versions) { // past a few, it is likely to fill
		p.page.Versions = slices.Grow(p.page.Versions, min(p.q.Limit, maxFetch)-n)
	}
	owned := *v
	owned.Key, owned.Value = p.memory.clone(v.Key), p.memory.clone(v.Value)
	p.page.Versions, p.size = append(p.page.Versions, owned), p.size+len(v.Value)
	return nil
}

func (p *pager) addByKey() error {
	spans, reverse := p.q.Spans, p.q.Select == currentReversed
	if after := p.q.After; after != nil && reverse {
		spans, _ = verify.SplitSpans(spans, after.Key)
	} else if after != nil {
		_, spans = verify.SplitSpans(spans, after.Key)
	}
	inOrder := slices.All(spans)
	if reverse {
		inOrder = slices.Backward(spans)
	}
	for _, span := range inOrder {
		if span.IsKey() {
			if p.c.seek(span.Start, p.at) {
				if err := p.addKey(&p.c.Version); err != nil {
					return err
				}
			}
			continue
		}
		scanner := p.Scan(span, p.at, reverse)
		var err error
		for err == nil && scanner.Next() {
			err = p.addKey(scanner.Version())
		}
		if err = cmp.Or(scanner.Close(), err); err != nil {
			return err
		}
	}
	return nil
}

// addKey adds what is selected of one key, given its version at the cut.
func (p *pager) addKey(newest *verify.Version) error {
	switch {
	case newest.Block < p.q.Since:
		return nil
	case p.q.Select <= currentReversed || newest.Previous.IsZero():
		return p.add(newest)
	case p.q.Select == oldestFirst:
		return p.addOldestFirst(newest.Key, p.q.Since, p.q.Block)
	}
	key, at := newest.Key, p.at
	if after := p.q.After; after != nil && bytes.Equal(after.Key, key) {
		at.Time = after.Time
	}
	for found := p.c.seek(key, at); found && p.c.Block >= p.q.Since; found = p.c.older() {
		if err := p.add(&p.c.Version); err != nil {
			return err
		}
	}
	return nil
}

// addOldestFirst adds a key's versions in blocks from to to.
func (p *pager) addOldestFirst(key []byte, from, to uint64) error {
	before, err := p.head(max(from, 1) - 1)
	if err != nil {
		return err
	}
	start := before.Settled
	if after := p.q.After; after != nil && bytes.Equal(after.Key, key) {
		start = max(start, after.Time)
	}
	for found := p.c.seekAfter(key, start); found && p.c.Block <= to && p.c.Time <= p.at.Time; found = p.c.newer() {
		if p.c.Block >= from {
			if err := p.add(&p.c.Version); err != nil {
				return err
			}
		}
	}
	return nil
}

func (p *pager) addByBlock() (err error) {
	span := p.q.Spans[0]
	table, _ := row.ObjectOf(span.Start)
	from, to := changesKey(p.number, table, p.q.Since, nil), changesKey(p.number, table, p.q.Block+1, nil)
	if after := p.q.After; after != nil {
		from = changesKey(p.number, table, after.Block, after.Key)
	}
	if bytes.Compare(from, to) >= 0 {
		return nil
	}
	it, err := p.db.NewIter(&pebble.IterOptions{LowerBound: from, UpperBound: to})
	if err != nil {
		return err
	}
	defer func() { err = cmp.Or(damaged(it.Close()), err) }()
	for valid := it.First(); valid; valid = it.Next() {
		block := uint64(codec.NewReader(it.Key()[kindPrefixSize+4:]).Int64())
		var key []byte
		for r := codec.NewReader(it.Value()); r.Len() > 0; {
			if key = r.After(nil, key); r.Err() != nil {
				return fmt.Errorf("%w: shard %d, block %d: its list of changes is unreadable", ErrCorrupt, p.number, block)
			}
			if span.Contains(key) {
				if err := p.addOldestFirst(key, block, block); err != nil {
					return err
				}
			}
		}
	}
	return nil
}

// addTx leaves the catalog to shard 0, since every shard has it.
func (p *pager) addTx(h *storedHead) error {
	txs, err := p.txs(h)
	i := slices.IndexFunc(txs, func(tx verify.Tx) bool { return tx.ID == p.q.Tx && tx.Time == p.q.Time })
	if i < 0 {
		return err
	}
	for _, w := range txs[i].Writes {
		space := verify.SpaceOf(w.Key)
		if space == verify.IndexSpace || (space == verify.CatalogSpace && p.number != 0) ||
			(p.q.After != nil && bytes.Compare(w.Key, p.q.After.Key) <= 0) {
			continue
		}
		if err := p.c.seekExactly(w.Key, h.Block, txs[i].Time); err != nil {
			return err
		}
		if err := p.add(&p.c.Version); err != nil {
			return err
		}
	}
	return nil
}
