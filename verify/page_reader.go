package verify

import (
	"encoding/binary"
	"math"
	"sync"

	"github.com/glassdb/glassdb/verify/codec"
)

// maxRun is the most nodes, or links, that are allocated at a time. It holds a full page's, so that the next page can reuse it.
const maxRun = 4 * PageRows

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
	clear(p.keys.nodes)
	p.chains = chainReader{r: p.Reader, hashes: &p.hashes, links: p.chains.links[:0], unhashed: p.chains.unhashed}
	p.keys = treeReader[chain]{
		r: p.Reader, hashes: &p.hashes, readItem: p.chains.read, hashItems: p.chains.hash, nodes: p.keys.nodes[:0], byHeight: p.keys.byHeight,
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
