package ledger

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"sync/atomic"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/kvmap"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// Head is a sealed block's header, and the shard's upper root with that block as its last.
type Head struct {
	verify.Header
	Upper verify.Hash
}

// storedHead is a Head with the places of its trees.
type storedHead struct {
	Head
	stateRef, catalogRef, upperRef kvmap.Ref
	nodesEnd                       uint64
}

func (h *storedHead) state() kvmap.Root   { return kvmap.Root{Hash: h.State, Ref: h.stateRef} }
func (h *storedHead) catalog() kvmap.Root { return kvmap.Root{Hash: h.Catalog, Ref: h.catalogRef} }
func (h *storedHead) upper() kvmap.Root   { return kvmap.Root{Hash: h.Upper, Ref: h.upperRef} }

func (h *storedHead) encode() []byte {
	b := codec.AppendCount(codec.AppendInt64(codec.AppendInt64(nil, int64(h.Time)), int64(h.Settled)), h.TxCount)
	b = append(b, h.Txs[:]...)
	for _, root := range []kvmap.Root{h.state(), h.catalog(), h.upper()} {
		b = codec.AppendUint(append(b, root.Hash[:]...), uint64(root.Ref))
	}
	return codec.AppendUint(b, h.nodesEnd)
}

func (h *storedHead) decode(r *codec.Reader) {
	readRoot := func(hash *verify.Hash) kvmap.Ref {
		r.Fill(hash[:])
		return kvmap.Ref(r.Uint())
	}
	h.Time, h.Settled, h.TxCount = verify.Time(r.Int64()), verify.Time(r.Int64()), r.AtMost(math.MaxInt32)
	r.Fill(h.Txs[:])
	h.stateRef, h.catalogRef, h.upperRef = readRoot(&h.State), readRoot(&h.Catalog), readRoot(&h.Upper)
	h.nodesEnd = r.Uint()
}

// Shard is one shard's sealed history. One goroutine appends; any number read.
type Shard struct {
	home   *DB
	db     *pebble.DB
	number int
	shards int
	ledger verify.Hash
	nodes  *nodeStream
	trees  *kvmap.Forest
	latest *latestCache
	// appending counts up before a block's batch commits, and again once latest has its versions. A version that
	// was read from Pebble as its key's newest may go into latest only while the count stands even and unchanged.
	appending atomic.Uint64
	last      atomic.Pointer[storedHead]
	// older is the last head read from disk: reads of the past tend to repeat one block.
	older atomic.Pointer[storedHead]
	// broken is set once an append has failed halfway, when the cache may hold nodes that the disk does not.
	broken error
}

// Shard opens a shard, making its empty block 0 (at time 0) if it is new.
func (db *DB) Shard(id verify.Identity, shard int) (*Shard, error) {
	if shard < 0 || shard >= id.Shards || id.Shards > verify.MaxShards {
		return nil, fmt.Errorf("there is no shard %d of %d; a ledger has at most %d", shard, id.Shards, verify.MaxShards)
	}
	s := db.newShard(id, shard)
	number, found, err := s.lastStoredBlock()
	if err != nil {
		return nil, err
	}
	if !found {
		return s, s.begin()
	}
	last, err := s.readHead(number)
	if err == nil {
		err = s.openTrees(last.nodesEnd)
	}
	if err != nil {
		return nil, err
	}
	item, _, err := s.trees.Get(last.upper(), verify.BlockKey(number))
	if err != nil {
		return nil, damaged(err)
	}
	if item.Hash != last.Hash(s.ledger) {
		return nil, fmt.Errorf("%w: block %d of shard %d is altered, or is another ledger's", ErrCorrupt, number, shard)
	}
	s.last.Store(last)
	return s, nil
}

func (db *DB) newShard(id verify.Identity, shard int) *Shard {
	return &Shard{home: db, db: db.pebble, latest: db.latest, number: shard, shards: id.Shards, ledger: id.ID()}
}

func (s *Shard) openTrees(end uint64) (err error) {
	s.nodes, err = s.home.openNodes(s.number, s.shards, end)
	s.trees = kvmap.NewForest(s.nodes, s.home.nodes)
	return err
}

// begin stores block 0.
func (s *Shard) begin() error {
	if err := s.openTrees(0); err != nil {
		return err
	}
	if _, err := io.WriteString(s.nodes, nodesHead); err != nil {
		return err
	}
	return s.store(&storedHead{nodesEnd: uint64(len(nodesHead))}, &Block{}, nil, nil)
}

func (s *Shard) lastStoredBlock() (number uint64, found bool, err error) {
	it, err := s.db.NewIter(&pebble.IterOptions{
		LowerBound: kindPrefix(s.number, kindHead), UpperBound: kindPrefix(s.number, kindHead+1),
	})
	if err != nil {
		return 0, false, err
	}
	if found = it.Last(); found {
		number = uint64(codec.NewReader(it.Key()[kindPrefixSize:]).Int64())
	}
	return number, found, damaged(it.Close())
}

// Last returns the newest block's head.
func (s *Shard) Last() Head { return s.last.Load().Head }

func (s *Shard) head(block uint64) (*storedHead, error) {
	last := s.last.Load()
	if block == last.Block {
		return last, nil
	}
	if block > last.Block {
		return nil, fmt.Errorf("block %d: %w", block, ErrNoBlock)
	}
	if h := s.older.Load(); h != nil && h.Block == block {
		return h, nil
	}
	h, err := s.readHead(block)
	if err == nil {
		s.older.Store(h)
	}
	return h, err
}

func (s *Shard) readHead(block uint64) (*storedHead, error) {
	h := &storedHead{Head: Head{Header: verify.Header{Shard: s.number, Block: block}}}
	return h, s.readNumbered(kindHead, block, "the header of block", h.decode)
}

// readNumbered decodes a record that must exist. Its bytes are valid only during decode.
func (s *Shard) readNumbered(kind byte, n uint64, what string, decode func(*codec.Reader)) error {
	value, closer, err := s.db.Get(numberedKey(s.number, kind, n))
	if errors.Is(err, pebble.ErrNotFound) {
		return fmt.Errorf("%w: shard %d: %s %d is missing", ErrCorrupt, s.number, what, n)
	}
	if err != nil {
		return damaged(err)
	}
	defer closer.Close()
	r := codec.NewReader(value)
	if decode(r); r.End() != nil {
		return fmt.Errorf("%w: shard %d: %s %d: %w", ErrCorrupt, s.number, what, n, r.Err())
	}
	return nil
}

// Heads returns the heads of blocks from and to, and of those between.
func (s *Shard) Heads(_ context.Context, from, to uint64) ([]Head, error) {
	if _, err := s.head(to); err != nil {
		return nil, err
	}
	var heads []Head
	for block := from; block <= to; block++ {
		h, err := s.head(block)
		if err != nil {
			return nil, err
		}
		heads = append(heads, h.Head)
	}
	return heads, nil
}

// txs returns a block's transactions, with only the keys of their writes.
func (s *Shard) txs(h *storedHead) (txs []verify.Tx, err error) {
	if h.TxCount == 0 {
		return nil, nil
	}
	err = s.readNumbered(kindTxs, h.Block, "the transactions of block", func(r *codec.Reader) {
		owned := codec.NewReader(slices.Clone(r.Rest()))
		if txs = readTxs(owned, false); owned.End() != nil {
			r.Failf("%w", owned.Err())
		}
	})
	return txs, err
}

// Block returns a block as it was appended. Without values, each Tx has no Writes and no Signed.
func (s *Shard) Block(_ context.Context, number uint64, withValues bool) (_ *Block, err error) {
	h, err := s.head(number)
	if err != nil {
		return nil, err
	}
	b := &Block{Number: number, Time: h.Time, Settled: h.Settled}
	if b.Txs, err = s.txs(h); err != nil {
		return nil, err
	}
	if !withValues {
		for i := range b.Txs {
			b.Txs[i].Writes, b.Txs[i].Signed = nil, nil
		}
		return b, nil
	}
	c := s.newCursor()
	defer c.close(&err)
	var values arena
	for _, p := range placeWrites(b.Txs) {
		if err := c.seekExactly(p.write.Key, number, p.tx.Time); err != nil {
			return nil, err
		}
		p.write.Deleted, p.write.Salt, p.write.Value = c.Op == verify.Delete, c.Salt, values.clone(c.Value)
	}
	return b, nil
}

// arena copies small slices into shared runs of memory.
type arena []byte

func (a *arena) clone(b []byte) []byte {
	if b == nil {
		return nil
	}
	if *a == nil || cap(*a)-len(*a) < len(b) {
		*a = make([]byte, 0, max(len(b), min(2*cap(*a)+64, 64<<10)))
	}
	start := len(*a)
	*a = append(*a, b...)
	return (*a)[start:len(*a):len(*a)]
}
