package verify

import (
	"bytes"
	"encoding/binary"
	"math"
	"slices"

	"github.com/glassdb/glassdb/verify/codec"
)

// prunedLedger is the part of a ledger that one page shows. Its methods answer
// from that part alone, and fail where they would need more.
type prunedLedger struct {
	identity Identity
	shards   *tree[prunedShard]
	// settled is the earliest Settled of the blocks that have answered for keys.
	settled Time
}

type prunedShard struct{ upper *tree[prunedBlock] }

type prunedBlock struct {
	Header
	state, catalog *tree[chain]
}

// AppendOpenHeader appends the item of an open entry of an upper tree. The
// block's pruned state tree and catalog tree must follow. It is for provers.
func AppendOpenHeader(dst []byte, h *Header) []byte { return h.appendSummary(dst) }

func readPrunedLedger(r *codec.Reader, identity Identity) *prunedLedger {
	id, chains := identity.ID(), chainReader{r: r}
	shards := readTree(r, func(key []byte) (*prunedShard, Hash) {
		if len(key) != 2 {
			r.Failf("a shard's key is malformed")
			return nil, Hash{}
		}
		shard := int(binary.BigEndian.Uint16(key))
		upper := readTree(r, func(key []byte) (*prunedBlock, Hash) {
			if len(key) != 8 {
				r.Failf("a block's key is malformed")
				return nil, Hash{}
			}
			b := &prunedBlock{Header: Header{Shard: shard, Block: binary.BigEndian.Uint64(key)}}
			b.Time, b.Settled, b.TxCount = Time(r.Int64()), Time(r.Int64()), r.AtMost(math.MaxInt32)
			r.Fill(b.Txs[:])
			b.state, b.catalog = readTree(r, chains.read), readTree(r, chains.read)
			b.State, b.Catalog = b.state.root(), b.catalog.root()
			return b, b.Hash(id)
		})
		return &prunedShard{upper}, upper.root()
	})
	return &prunedLedger{identity: identity, shards: shards, settled: Forever}
}

// block returns a shard's block, or nil unless it is open.
func (p *prunedLedger) block(shard int, number uint64) *prunedBlock {
	if s := p.shards.find(ShardKey(shard)); s != nil {
		return s.upper.find(BlockKey(number))
	}
	return nil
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
		if s := p.shards.find(ShardKey(shard)); s != nil {
			if through, found := s.upper.rootThrough(BlockKey(newest)); !found || through != s.upper.root() {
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
		found := false
		if s := p.shards.find(ShardKey(shard)); s != nil {
			uppers[shard], found = s.upper.rootThrough(BlockKey(number))
		}
		if !found {
			return Hash{}, failf("block %d of shard %d is left out", number, shard)
		}
	}
	first := p.block(0, number)
	if first == nil {
		return Hash{}, failf("block %d of shard 0 is left out", number)
	}
	return LedgerRoot(TreeRoot(ShardEntries(uppers)), first.Catalog), nil
}

// chains returns the chain of every key in span at a block, in key order.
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
	var entries []*tree[chain]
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
	return entries, nil
}

func (p *prunedLedger) collect(entries []*tree[chain], b *prunedBlock, keys *tree[chain], span Span) ([]*tree[chain], error) {
	p.settled = min(p.settled, b.Settled)
	before := len(entries)
	entries, complete := keys.collect(entries, span)
	if !complete {
		return nil, failf("shard %d leaves out part of the keys asked for, from %x on", b.Shard, span.Start)
	}
	for _, e := range entries[before:] {
		if newest := &(*e.item)[0]; newest.Block > b.Block || newest.Time > b.Time {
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
