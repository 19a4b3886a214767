package ledger

import (
	"cmp"
	"maps"
	"slices"

	"github.com/glassdb/glassdb/kvmap"
	"github.com/glassdb/glassdb/verify"
)

// page gathers what one page of a proof needs of each shard.
type page struct {
	answer   []verify.Version
	coverage []byte
	history  *HistoryRule
	expected int // reads on each shard
	quota    *Quota
	shards   []map[uint64]*BlockQuery
	catalog  map[uint64][]verify.Read // by block; any one shard can answer these

	// What gather brings, by shard.
	evidence []Evidence
	uppers   []verify.Hash
}

func (p *prover) newPage() *page {
	return &page{shards: make([]map[uint64]*BlockQuery, p.id.Shards), catalog: map[uint64][]verify.Read{}}
}

// path asks for the path to a shard's block.
func (p *page) path(shard int, block uint64) *BlockQuery {
	if p.shards[shard] == nil {
		p.shards[shard] = map[uint64]*BlockQuery{}
	}
	b := p.shards[shard][block]
	if b == nil {
		b = &BlockQuery{Block: block}
		p.shards[shard][block] = b
	}
	return b
}

// open asks for a block's header, and for reads in it.
func (p *page) open(shard int, block uint64, reads ...verify.Read) {
	b := p.path(shard, block)
	if b.Reads == nil && len(reads) > 0 {
		b.Reads = make([]verify.Read, 0, p.expected)
	}
	b.Open, b.Reads = true, append(b.Reads, reads...)
}

// read asks for the versions in a span at a block and a time, of every shard that can hold one.
func (p *page) read(block uint64, span verify.Span, at verify.Time) {
	read := verify.Read{Span: span, At: at}
	switch {
	case verify.SpaceOf(span.Start) == verify.CatalogSpace:
		p.catalog[block] = append(p.catalog[block], read)
	case span.IsKey():
		p.open(verify.ShardOf(span.Start, len(p.shards)), block, read)
	default:
		for shard := range p.shards {
			p.open(shard, block, read)
		}
	}
}

// catalogShard returns the shard that a checker takes a block's catalog from: the lowest on which it is open.
func (p *page) catalogShard(block uint64) int {
	return max(0, slices.IndexFunc(p.shards, func(blocks map[uint64]*BlockQuery) bool {
		return blocks[block] != nil && blocks[block].Open
	}))
}

// complete adds what a checker needs to recompute the digests of newest and of older blocks.
func (p *page) complete(newest uint64, older []uint64) {
	for _, block := range older {
		p.open(0, block)
		for shard := range p.shards {
			p.path(shard, block)
		}
	}
	p.open(p.catalogShard(newest), newest)
	for block, reads := range p.catalog {
		p.open(p.catalogShard(block), block, reads...)
	}
	for shard, blocks := range p.shards {
		if blocks != nil {
			p.path(shard, newest)
		}
	}
}

func (p *prover) emit(page *page, more bool) error {
	if err := p.gather(page); err != nil {
		return err
	}
	return p.send(page, more)
}

// gather asks the shards for a page's evidence. Only the first page is linked to other digests.
func (p *prover) gather(page *page) error {
	newest, older := p.frame.Answer.Block, []uint64(nil)
	if p.pages == 0 {
		newest = p.frame.Newest.Block
		older = slices.DeleteFunc(append([]uint64{p.frame.Answer.Block}, p.frame.Links...), func(b uint64) bool { return b == newest })
	}
	page.complete(newest, older)
	heads, err := p.heads(p.ctx, newest)
	if err != nil {
		return err
	}
	page.evidence, page.uppers = make([]Evidence, len(heads)), make([]verify.Hash, len(heads))
	for shard, h := range heads {
		page.uppers[shard] = h.Upper
		if q := page.query(shard, newest); len(q.Blocks) > 0 || (q.History != nil && q.History.Tail != nil) {
			if page.evidence[shard], err = p.shards[shard].Evidence(p.ctx, q); err != nil {
				return err
			}
		}
	}
	return nil
}

// send puts a gathered page together, and yields it.
func (p *prover) send(page *page, more bool) (err error) {
	out := verify.AppendPageHead(nil, p.pages, more)
	if p.pages == 0 {
		if out, err = verify.AppendFrame(out, p.question, p.frame); err != nil {
			return err
		}
	}
	size := len(page.coverage)
	for _, e := range page.evidence {
		size += len(e.Upper) + len(e.Tail) + 64
	}
	out = append(slices.Grow(out, size), page.coverage...)
	for _, e := range page.evidence {
		out = append(out, e.Tail...)
	}
	kvmap.ProveEntries(&out, verify.ShardEntries(page.uppers),
		func(shard int) bool { return page.shards[shard] != nil },
		func(shard int) { out = append(out, page.evidence[shard].Upper...) })
	p.pages, p.previous = p.pages+1, verify.SealPage(out, p.previous)
	if !p.yield(ProofPage{Proof: p.previous, Digest: p.frame.Answer, Versions: page.answer}, nil) {
		return errStopped
	}
	return nil
}

func (p *page) query(shard int, newest uint64) EvidenceQuery {
	q := EvidenceQuery{Block: newest, Quota: p.quota}
	for b := range maps.Values(p.shards[shard]) {
		q.Blocks = append(q.Blocks, *b)
	}
	slices.SortFunc(q.Blocks, func(a, b BlockQuery) int { return cmp.Compare(a.Block, b.Block) })
	if p.history != nil {
		rule := *p.history
		if rule.Tail != nil && shard != homeShard(rule.Tail.Key, len(p.shards)) {
			rule.Tail = nil
		}
		q.History = &rule
	}
	return q
}

// homeShard returns the shard that answers for a key's flat versions.
func homeShard(key []byte, shards int) int {
	if verify.SpaceOf(key) == verify.CatalogSpace {
		return 0
	}
	return verify.ShardOf(key, shards)
}
