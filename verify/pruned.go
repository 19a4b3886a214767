package verify

import (
	"bytes"
	"slices"
)

// prunedLedger is the part of a ledger that one page shows. Its methods answer
// from that part alone, and fail where they would need more.
type prunedLedger struct {
	identity Identity
	shards   *tree[*tree[*prunedBlock]] // each shard's upper tree
	// settled is the earliest Settled of the blocks that have answered for keys.
	settled Time
	entries []*tree[chain] // what chains last returned
}

type prunedBlock struct {
	Header
	state, catalog *tree[chain]
}

// AppendOpenHeader appends the item of an open entry of an upper tree. The
// block's pruned state tree and catalog tree must follow. It is for provers.
func AppendOpenHeader(dst []byte, h *Header) []byte { return h.appendSummary(dst) }

// block returns a shard's block, or nil unless it is open.
func (p *prunedLedger) block(shard int, number uint64) *prunedBlock {
	return p.upper(shard).find(BlockKey(number))
}

// upper returns a shard's upper tree, or nil unless it is open.
func (p *prunedLedger) upper(shard int) *tree[*prunedBlock] {
	return p.shards.find(ShardKey(shard))
}

// catalogBlock returns the block that answers for the catalog: the open one on
// the lowest shard. For the newest block the digest vouches for that choice;
// for an older one, rootAt demands shard 0.
func (p *prunedLedger) catalogBlock(number uint64) (*prunedBlock, error) {
	for shard := range p.identity.Shards {
		if b := p.block(shard, number); b != nil {
			return b, nil
		}
	}
	return nil, failf("block %d is left out", number)
}

// root returns the root of the digest that the page hangs from, whose block is newest.
func (p *prunedLedger) root(newest uint64) (Hash, error) {
	b, err := p.catalogBlock(newest)
	if err != nil {
		return Hash{}, err
	}
	// A history that goes on past its digest's block could be cut to fit another.
	for shard := range p.identity.Shards {
		if upper := p.upper(shard); upper != nil {
			if through, found := upper.rootThrough(BlockKey(newest)); !found || through != upper.root() {
				return Hash{}, failf("shard %d does not end with block %d", shard, newest)
			}
		}
	}
	return LedgerRoot(p.shards.root(), b.Catalog), nil
}

// rootAt returns the root that the ledger had at an older block.
func (p *prunedLedger) rootAt(number uint64) (Hash, error) {
	uppers := make([]Hash, p.identity.Shards)
	for shard := range uppers {
		var found bool
		if uppers[shard], found = p.upper(shard).rootThrough(BlockKey(number)); !found {
			return Hash{}, failf("block %d of shard %d is left out", number, shard)
		}
	}
	first := p.block(0, number)
	if first == nil {
		return Hash{}, failf("block %d of shard 0 is left out", number)
	}
	return LedgerRoot(TreeRoot(ShardEntries(uppers)), first.Catalog), nil
}

// chains returns the chain of every key in span at a block, in key order. The list lasts until the next call.
func (p *prunedLedger) chains(number uint64, span Span) ([]*tree[chain], error) {
	if SpaceOf(span.Start) == CatalogSpace {
		b, err := p.catalogBlock(number)
		if err != nil {
			return nil, err
		}
		return p.collect(nil, b, b.catalog, span)
	}
	first, last := 0, p.identity.Shards-1
	if span.IsKey() {
		first = ShardOf(span.Start, p.identity.Shards)
		last = first
	}
	entries := p.entries[:0]
	for shard := first; shard <= last; shard++ {
		b := p.block(shard, number)
		if b == nil {
			return nil, failf("shard %d is left out", shard)
		}
		before := len(entries)
		var err error
		if entries, err = p.collect(entries, b, b.state, span); err != nil {
			return nil, err
		}
		for _, e := range entries[before:] {
			if first != last && ShardOf(e.key, p.identity.Shards) != shard {
				return nil, failf("key %x does not belong on shard %d", e.key, shard)
			}
		}
	}
	if first != last {
		slices.SortFunc(entries, func(a, b *tree[chain]) int { return bytes.Compare(a.key, b.key) })
	}
	p.entries = entries
	return entries, nil
}

func (p *prunedLedger) collect(entries []*tree[chain], b *prunedBlock, keys *tree[chain], span Span) ([]*tree[chain], error) {
	p.settled = min(p.settled, b.Settled)
	before := len(entries)
	entries, complete := keys.collect(entries, span.Start, span.End)
	if !complete {
		return nil, failf("shard %d leaves out part of the keys asked for, from %x on", b.Shard, span.Start)
	}
	for _, e := range entries[before:] {
		if newest := &e.item[0]; newest.Block > b.Block || newest.Time > b.Time {
			return nil, failf("key %x has a version later than its block", e.key)
		}
	}
	return entries, nil
}

// versions appends each key's version in span, at a block and a time, in key order.
func (p *prunedLedger) versions(dst []Version, number uint64, t Time, span Span) ([]Version, error) {
	entries, err := p.chains(number, span)
	if err != nil {
		return nil, err
	}
	return appendVersionsAt(dst, entries, t)
}

func appendVersionsAt(dst []Version, entries []*tree[chain], t Time) ([]Version, error) {
	dst = slices.Grow(dst, len(entries))
	for _, e := range entries {
		l, err := e.item.at(t)
		if err != nil {
			return nil, err
		}
		if l != nil {
			dst = append(dst, l.Version)
		}
	}
	return dst, nil
}
