package ledger

import (
	"bytes"
	"cmp"
	"sort"
	"sync"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/kvmap"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
	"github.com/glassdb/glassdb/verify/row"
)

// changesRun is the most keys in one record of a table's changes, so that a reader can resume within a large block.
const changesRun = 256

// bulkKeys is the size of an update from which making its versions is worth a core of its own.
const bulkKeys = 1 << 14

// builder makes one block's batch.
type builder struct {
	*Shard
	block   *Block
	writer  *kvmap.Writer
	changes []verify.Change // by placedWrite.index
	key     []byte
	value   []byte

	mu    sync.Mutex
	batch *pebble.Batch
	err   error // the first failure to add to it
}

func (s *Shard) store(last *storedHead, block *Block, writes []placedWrite, finish lastStep) error {
	// A write in a small block has a path of the tree to itself.
	size := 1024 + 400*min(len(writes), 8192)
	for _, p := range writes {
		size += 160 + 4*len(p.write.Key) + len(p.write.Value)
	}
	batch := s.db.NewBatchWithSize(size, pebble.WithMaxRetainedSizeBytes(16<<20))
	b := &builder{Shard: s, block: block, batch: batch, changes: make([]verify.Change, len(writes))}
	defer b.batch.Close()
	b.writer = s.trees.NewWriter(last.nextPage, func(number uint64, page []byte) error {
		b.set(numberedKey(s.number, kindPage, number), page)
		return nil
	})
	head, err := b.build(last, writes)
	if err = cmp.Or(err, b.err); err != nil {
		return err
	}
	if finish != nil {
		if err := finish(&head.Head, b.batch); err != nil {
			return err
		}
	}
	if err := s.commit(b.batch); err != nil {
		return err
	}
	s.last.Store(head)
	return nil
}

// commit stores a block's batch, and brings the cache of newest versions up to date. A key's versions are in the batch oldest first.
func (s *Shard) commit(batch *pebble.Batch) error {
	s.appending.Add(1)
	defer s.appending.Add(1)
	records := batch.Reader() // before Commit, which takes a large batch's bytes for its own
	if err := batch.Commit(pebble.NoSync); err != nil {
		return err
	}
	for {
		_, key, value, more, err := records.Next()
		if !more {
			return err
		}
		if isVersionKey(key) {
			s.latest.put(key, value, nil)
		}
	}
}

func (b *builder) set(key, value []byte) {
	b.mu.Lock()
	defer b.mu.Unlock()
	if err := b.batch.Set(key, value, nil); b.err == nil {
		b.err = err
	}
}

func (b *builder) build(last *storedHead, writes []placedWrite) (*storedHead, error) {
	rows := sort.Search(len(writes), func(i int) bool { return verify.SpaceOf(writes[i].write.Key) != verify.CatalogSpace })
	catalog, err := b.apply(last.catalog(), writes[:rows])
	if err != nil {
		return nil, err
	}
	state, err := b.apply(last.state(), writes[rows:])
	if err != nil {
		return nil, err
	}
	h := &storedHead{stateRef: state.Ref, catalogRef: catalog.Ref, Head: Head{Header: verify.Header{
		Shard: b.number, Block: b.block.Number, Time: b.block.Time, Settled: b.block.Settled,
		State: state.Hash, Catalog: catalog.Hash, TxCount: len(b.block.Txs),
	}}}
	if h.Txs, err = b.storeTxs(); err != nil {
		return nil, err
	}
	upper, err := b.writer.Update(last.upper(), [][]byte{verify.BlockKey(h.Block)}, func(int, kvmap.Item) kvmap.Item {
		return kvmap.Item{Hash: h.Hash(b.ledger)}
	})
	if err != nil {
		return nil, err
	}
	h.Upper, h.upperRef = upper.Hash, upper.Ref
	h.nextPage, err = b.writer.Close()
	b.set(numberedKey(b.number, kindHead, h.Block), h.encode())
	return h, err
}

// apply stores writes as versions and puts them in a tree. The tree gives each key's
// last hash, and its mark says that the key is deleted, so no old version is read.
func (b *builder) apply(root kvmap.Root, writes []placedWrite) (kvmap.Root, error) {
	keys := make([][]byte, 0, len(writes))
	for _, p := range writes {
		if len(keys) == 0 || !bytes.Equal(keys[len(keys)-1], p.write.Key) {
			keys = append(keys, p.write.Key)
		}
	}
	b.storeChanges(keys)
	edit := func(i int, item kvmap.Item) kvmap.Item {
		for ; len(writes) > 0 && bytes.Equal(writes[0].write.Key, keys[i]); writes = writes[1:] {
			item = b.storeVersion(writes[0], item)
		}
		return item
	}
	if len(keys) >= bulkKeys {
		return b.writer.UpdateAhead(root, keys, edit)
	}
	return b.writer.Update(root, keys, edit)
}

func (b *builder) storeVersion(p placedWrite, old kvmap.Item) kvmap.Item {
	w := p.write
	v := verify.Version{
		Key: w.Key, Op: verify.Update, Block: b.block.Number, Time: p.tx.Time, Tx: p.tx.ID, Role: p.tx.Role,
		Previous: old.Hash, Salt: w.Salt, Value: w.Value,
	}
	if w.Deleted {
		v.Op = verify.Delete
	} else if old.Marked || old.Hash.IsZero() {
		v.Op = verify.Insert
	}
	b.key, b.value = appendVersionKey(b.key[:0], b.number, v.Key, v.Time), appendVersion(b.value[:0], &v)
	b.set(b.key, b.value)
	b.changes[p.index] = w.Change()
	return kvmap.Item{Hash: v.HashWith(b.changes[p.index].Value), Marked: w.Deleted}
}

// storeChanges records which rows of each table the block changed.
func (b *builder) storeChanges(keys [][]byte) {
	for len(keys) > 0 {
		table, ok := row.ObjectOf(keys[0])
		if !ok || verify.SpaceOf(keys[0]) != verify.RowSpace {
			keys = keys[1:]
			continue
		}
		prefix := row.RowPrefix(table)
		var previous []byte
		b.value = b.value[:0]
		for n := 0; n < changesRun && len(keys) > 0 && bytes.HasPrefix(keys[0], prefix); n++ {
			b.value, previous, keys = codec.AppendAfter(b.value, previous, keys[0]), keys[0], keys[1:]
		}
		b.set(changesKey(b.number, table, b.block.Number, previous), b.value)
	}
}

// storeTxs stores the block's transactions and returns their root.
func (b *builder) storeTxs() (verify.Hash, error) {
	txs := b.block.Txs
	if len(txs) == 0 {
		return verify.Hash{}, nil
	}
	records, changes := make([]verify.Entry, len(txs)), b.changes
	for i := range txs {
		n := len(txs[i].Writes)
		records[i], changes = verify.Entry{Key: txs[i].ID[:], Item: txs[i].Hash(changes[:n])}, changes[n:]
	}
	root, err := verify.TxsRoot(records)
	if err != nil {
		return verify.Hash{}, b.badBlock(b.block, err)
	}
	b.set(numberedKey(b.number, kindTxs, b.block.Number), appendTxs(b.value[:0], txs, false))
	return root, nil
}
