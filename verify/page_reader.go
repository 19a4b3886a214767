package verify

import (
	"encoding/binary"
	"math"
	"sync"

	"github.com/glassdb/glassdb/verify/codec"
)

// pageReader decodes the trees and chains of one page. They last only until close; the keys and values in them last for good.
type pageReader struct {
	*codec.Reader
	hashes HashQueue
	chains chainReader
	keys   treeReader[chain] // for state and catalog trees
}

var spareReaders = sync.Pool{New: func() any { return new(pageReader) }}

func newPageReader(body []byte) *pageReader {
	p := spareReaders.Get().(*pageReader)
	p.Reader = codec.NewReader(body)
	p.keys.nodes.reset()
	p.chains.links.reset()
	p.chains = chainReader{r: p.Reader, hashes: &p.hashes, links: p.chains.links, inHand: p.chains.inHand, unhashed: p.chains.unhashed}
	p.keys = treeReader[chain]{
		r: p.Reader, hashes: &p.hashes, readItem: p.chains.read, hashItems: p.chains.hash, nodes: p.keys.nodes, byHeight: p.keys.byHeight,
	}
	return p
}

func (p *pageReader) close() { spareReaders.Put(p) }

func (p *pageReader) ledger(identity Identity) *prunedLedger {
	id := identity.ID()
	shards := treeReader[*tree[*prunedBlock]]{r: p.Reader, hashes: &p.hashes, readItem: func(key []byte, sum *Hash) *tree[*prunedBlock] {
		if len(key) != 2 {
			p.Failf("a shard's key is malformed")
			return nil
		}
		upper := p.upper(id, int(binary.BigEndian.Uint16(key)))
		if upper == nil {
			p.Failf("a shard has no blocks")
		}
		*sum = upper.root()
		return upper
	}}
	return &prunedLedger{identity: identity, shards: shards.read(), settled: Forever}
}

func (p *pageReader) upper(ledger Hash, shard int) *tree[*prunedBlock] {
	upper := treeReader[*prunedBlock]{r: p.Reader, hashes: &p.hashes, readItem: func(key []byte, sum *Hash) *prunedBlock {
		if len(key) != 8 {
			p.Failf("a block's key is malformed")
			return nil
		}
		b := &prunedBlock{Header: Header{Shard: shard, Block: binary.BigEndian.Uint64(key)}}
		b.Time, b.Settled, b.TxCount = Time(p.Int64()), Time(p.Int64()), p.AtMost(math.MaxInt32)
		p.Fill(b.Txs[:])
		b.state, b.catalog = p.keys.read(), p.keys.read()
		b.State, b.Catalog = b.state.root(), b.catalog.root()
		*sum = b.Hash(ledger)
		return b
	}}
	return upper.read()
}

// pile hands out zeroed values that never move, from runs that it keeps for the next page.
type pile[T any] struct {
	runs [][]T // the length of each is how much is taken
	used int   // the run in hand
}

func (p *pile[T]) take(n int) []T {
	for ; p.used < len(p.runs); p.used++ {
		if run := p.runs[p.used]; n <= cap(run)-len(run) {
			p.runs[p.used] = run[:len(run)+n]
			taken := run[len(run) : len(run)+n : len(run)+n]
			clear(taken)
			return taken
		}
	}
	p.runs = append(p.runs, make([]T, n, max(n, 4<<min(p.used, 8))))
	return p.runs[p.used][:n:n]
}

func (p *pile[T]) reset() {
	for i := range p.runs {
		p.runs[i] = p.runs[i][:0]
	}
	p.used = 0
}
