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

// bulkWrites is the size from which a block goes round Pebble's log and memtable, and the cache.
const bulkWrites = 1 << 17

// builder makes one block's records.
type builder struct {
	*Shard
	sink
	block   *Block
	writer  *kvmap.Writer
	changes []verify.Change // by placedWrite.index
	key     []byte
	value   []byte
	hashes  *verify.HashQueue
	// versions and firsts are those of the keys in hand: each key's lie from its place in firsts to the next.
	versions []verify.Version
	firsts   []int
}

// store builds a block and commits it, if its upper root is the one expected or none is.
func (s *Shard) store(last *storedHead, block *Block, writes []placedWrite, upper *verify.Hash) error {
	b := &builder{Shard: s, block: block, changes: make([]verify.Change, len(writes)), hashes: verify.NewHashQueue()}
	defer b.hashes.Close()
	if len(writes) >= bulkWrites {
		b.sink = &tableSink{shard: s, writes: writes}
	} else {
		b.sink = s.newBatchSink(writes)
	}
	defer b.close()
	b.writer = s.trees.NewWriter(last.nodesEnd, s.nodes)
	head, err := b.build(last, writes)
	if err != nil {
		return err
	}
	if upper != nil && head.Upper != *upper {
		return s.badBlock(block, errors.New("it does not give the root that came with it"))
	}
	if err := s.nodes.endBlock(b.set); err != nil {
		return err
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
	upper, err := b.writer.Update(last.upper(), [][]byte{verify.BlockKey(h.Block)}, func(items []kvmap.Item) {
		items[0] = kvmap.Item{Hash: h.Hash(b.ledger)}
	})
	if err != nil {
		return nil, err
	}
	h.Upper, h.upperRef = upper.Hash, upper.Ref
	h.nodesEnd = b.writer.Close()
	b.set(numberedKey(b.number, kindHead, h.Block), h.encode())
	return h, nil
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
	store := b.storeVersions
	if len(writes) >= bulkWrites {
		var wait func()
		store, wait = kvmap.Relay(store)
		defer wait()
	}
	return b.writer.Update(root, keys, func(items []kvmap.Item) {
		taken := b.takeVersions(writes, items)
		b.chainVersions(writes, items)
		b.versions = store(b.versions)
		writes = writes[taken:]
	})
}

// takeVersions makes the versions of the next keys, oldest first, given their old items, and hashes their values. It returns how many there are.
func (b *builder) takeVersions(writes []placedWrite, items []kvmap.Item) int {
	b.versions, b.firsts = b.versions[:0], b.firsts[:0]
	next := 0
	for _, old := range items {
		b.firsts = append(b.firsts, next)
		absent := old.Marked || old.Hash.IsZero()
		for key := writes[next].write.Key; next < len(writes) && bytes.Equal(writes[next].write.Key, key); next++ {
			p, op := writes[next], verify.Update
			if p.write.Deleted {
				op = verify.Delete
			} else if b.hashes.Value(&b.changes[p.index].Value, &p.write.Salt, p.write.Value); absent {
				op = verify.Insert
			}
			b.changes[p.index].Key, absent = key, p.write.Deleted
			b.versions = append(b.versions, verify.Version{
				Key: key, Op: op, Block: b.block.Number, Time: p.tx.Time, Tx: p.tx.ID, Role: p.tx.Role, Salt: p.write.Salt, Value: p.write.Value,
			})
		}
	}
	b.firsts = append(b.firsts, next)
	b.hashes.Flush()
	return next
}

// chainVersions moves each key's item on through its versions, and leaves those newest first, as they are stored.
// Every key's first is hashed in the queue; a later one must wait for it.
func (b *builder) chainVersions(writes []placedWrite, items []kvmap.Item) {
	for i := range items {
		first := b.firsts[i]
		b.versions[first].Previous = items[i].Hash
		b.hashes.Version(&items[i].Hash, &b.versions[first], &b.changes[writes[first].index].Value)
	}
	b.hashes.Flush()
	for i := range items {
		for j := b.firsts[i] + 1; j < b.firsts[i+1]; j++ {
			b.versions[j].Previous = items[i].Hash
			items[i].Hash = b.versions[j].HashWith(b.changes[writes[j].index].Value)
		}
		items[i].Marked = b.versions[b.firsts[i+1]-1].Op == verify.Delete
		slices.Reverse(b.versions[b.firsts[i]:b.firsts[i+1]])
	}
}

// storeVersions stores a run of versions, and returns its memory for the next.
func (b *builder) storeVersions(versions []verify.Version) []verify.Version {
	for i := range versions {
		v := &versions[i]
		b.key, b.value = appendVersionKey(b.key[:0], b.number, v.Key, v.Time), appendVersion(b.value[:0], v)
		b.set(b.key, b.value)
	}
	return versions[:0]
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
