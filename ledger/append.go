package ledger

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sort"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/kvmap"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
	"github.com/glassdb/glassdb/verify/row"
)

// changesRun is the most keys in one record of a table's changes, so that a reader can resume within a large block.
const changesRun = 256

// placedWrite is a write with its transaction.
type placedWrite struct {
	tx    *verify.Tx
	write *verify.Write
	index int // among the block's writes, in the order of its transactions
}

// placeWrites returns the writes of txs by key, then time.
func placeWrites(txs []verify.Tx) []placedWrite {
	count := 0
	for i := range txs {
		count += len(txs[i].Writes)
	}
	writes := make([]placedWrite, 0, count)
	for i := range txs {
		for j := range txs[i].Writes {
			writes = append(writes, placedWrite{&txs[i], &txs[i].Writes[j], len(writes)})
		}
	}
	slices.SortFunc(writes, func(a, b placedWrite) int {
		return cmp.Or(bytes.Compare(a.write.Key, b.write.Key), a.index-b.index)
	})
	return writes
}

// Append builds and stores the next block atomically, together with whatever also (which may be nil) adds to the batch.
// It does not sync: the log that the block came from is what makes it durable.
func (s *Shard) Append(b *Block, also func(*pebble.Batch) error) (Head, error) {
	return s.append(b, func(_ *Head, batch *pebble.Batch) error {
		if also == nil {
			return nil
		}
		return also(batch)
	})
}

// Replay is Append for a block that another replica has built. Unless it gives the same upper
// root, nothing is stored, the error is ErrBadBlock, and the shard must be opened again.
func (s *Shard) Replay(b *Block, upper verify.Hash) error {
	_, err := s.append(b, func(h *Head, _ *pebble.Batch) error {
		if h.Upper != upper {
			return s.badBlock(b, errors.New("it does not give the root that came with it"))
		}
		return nil
	})
	return err
}

// lastStep may add to a block's batch, or refuse it.
type lastStep func(*Head, *pebble.Batch) error

func (s *Shard) append(b *Block, finish lastStep) (Head, error) {
	if s.broken != nil {
		return Head{}, s.broken
	}
	last := s.last.Load()
	if err := b.checkAfter(&last.Header, s.shards); err != nil {
		return Head{}, s.badBlock(b, err)
	}
	writes := placeWrites(b.Txs)
	if err := s.checkKeyTimes(b, last, writes); err != nil {
		return Head{}, err
	}
	if err := s.store(last, b, writes, finish); err != nil {
		s.broken = damaged(err)
		return Head{}, s.broken
	}
	return s.Last(), nil
}

func (s *Shard) badBlock(b *Block, cause error) error {
	return fmt.Errorf("shard %d, block %d: %w: %w", s.number, b.Number, ErrBadBlock, cause)
}

// checkKeyTimes fails unless each write is later than its key's last version.
func (s *Shard) checkKeyTimes(b *Block, last *storedHead, writes []placedWrite) error {
	for i, p := range writes {
		var previous verify.Time
		if i > 0 && bytes.Equal(writes[i-1].write.Key, p.write.Key) {
			previous = writes[i-1].tx.Time
		} else if p.tx.Time <= last.Time { // rare: only a commit across shards can lag its block
			v, _, err := s.Get(p.write.Key, Everything)
			if err != nil {
				return err
			}
			previous = v.Time
		}
		if p.tx.Time <= previous {
			return s.badBlock(b, fmt.Errorf("transaction %s writes key %x no later than its last version", p.tx.ID, p.write.Key))
		}
	}
	return nil
}

// builder makes one block's batch.
type builder struct {
	*Shard
	block   *Block
	batch   *pebble.Batch
	writer  *kvmap.Writer
	changes []verify.Change // by placedWrite.index
	key     []byte
	value   []byte
	err     error // the first failure to add to the batch
}

func (s *Shard) store(last *storedHead, block *Block, writes []placedWrite, finish lastStep) error {
	size := 1024
	for _, p := range writes {
		size += 192 + 3*len(p.write.Key) + len(p.write.Value)
	}
	b := &builder{Shard: s, block: block, batch: s.db.NewBatchWithSize(size), changes: make([]verify.Change, len(writes))}
	defer b.batch.Close()
	b.writer = s.trees.NewWriter(last.nextPage, func(number uint64, page []byte) error {
		return b.batch.Set(numberedKey(s.number, kindPage, number), page, nil)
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
	return b.writer.Update(root, keys, func(i int, item kvmap.Item) kvmap.Item {
		for ; len(writes) > 0 && bytes.Equal(writes[0].write.Key, keys[i]); writes = writes[1:] {
			item = b.storeVersion(writes[0], item)
		}
		return item
	})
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
