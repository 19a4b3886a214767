package ledger

import (
	"bytes"
	"errors"
	"slices"
	"sort"

	"github.com/glassdb/glassdb/kvmap"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
	"github.com/glassdb/glassdb/verify/row"
)

// changesRun is the most keys in one record of a table's changes, so that a reader can resume within a large block.
const changesRun = 256

const (
	// aheadKeys is the size from which an update takes two cores: that of a load, or of a sealer that has fallen behind.
	aheadKeys = 1 << 12
	// bulkWrites is the size from which a block goes round Pebble's log and memtable, and the cache.
	bulkWrites = 1 << 17
)

// builder makes one block's records.
type builder struct {
	*Shard
	sink
	block   *Block
	writer  *kvmap.Writer
	changes []verify.Change // by placedWrite.index
	key     []byte
	value   []byte
	chain   []verify.Version // of the key in hand
}

// store builds a block and commits it, if its upper root is the one expected or none is.
func (s *Shard) store(last *storedHead, block *Block, writes []placedWrite, upper *verify.Hash) error {
	b := &builder{Shard: s, block: block, changes: make([]verify.Change, len(writes))}
	if len(writes) >= bulkWrites {
		b.sink = &tableSink{shard: s, writes: writes}
	} else {
		b.sink = s.newBatchSink(writes)
	}
	defer b.close()
	b.writer = s.trees.NewWriter(last.nextPage, func(number uint64, page []byte) error {
		b.set(numberedKey(s.number, kindPage, number), page)
		return nil
	})
	head, err := b.build(last, writes)
	if err != nil {
		return err
	}
	if upper != nil && head.Upper != *upper {
		return s.badBlock(block, errors.New("it does not give the root that came with it"))
	}
	s.appending.Add(1)
	defer s.appending.Add(1)
	if err := b.commit(); err != nil {
		return err
	}
	s.last.Store(head)
	return nil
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
		for b.chain = b.chain[:0]; len(writes) > 0 && bytes.Equal(writes[0].write.Key, keys[i]); writes = writes[1:] {
			item = b.addVersion(writes[0], item)
		}
		for j := len(b.chain) - 1; j >= 0; j-- {
			v := &b.chain[j]
			b.key, b.value = appendVersionKey(b.key[:0], b.number, v.Key, v.Time), appendVersion(b.value[:0], v)
			b.set(b.key, b.value)
		}
		return item
	}
	if len(keys) >= aheadKeys {
		return b.writer.UpdateAhead(root, keys, edit)
	}
	return b.writer.Update(root, keys, edit)
}

func (b *builder) addVersion(p placedWrite, old kvmap.Item) kvmap.Item {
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
	b.chain, b.changes[p.index] = append(b.chain, v), w.Change()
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
	size := 0
	for _, c := range b.changes {
		size += 1 + len(c.Key)
	}
	b.set(numberedKey(b.number, kindTxs, b.block.Number), appendTxs(slices.Grow(b.value[:0], size+1024), txs, false))
	return root, nil
}
