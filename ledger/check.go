package ledger

import (
	"bytes"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"sort"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// StoredShards returns the numbers of the shards that have blocks here.
func (db *DB) StoredShards(id verify.Identity) ([]int, error) {
	var stored []int
	for number := range id.Shards {
		if _, found, err := db.newShard(id, number).lastStoredBlock(); err != nil {
			return nil, err
		} else if found {
			stored = append(stored, number)
		}
	}
	return stored, nil
}

// Check rebuilds a shard in scratch, an empty store, from nothing but its transactions and values. Since
// Append is deterministic, the two must then hold the same bytes: heads, trees, versions and all.
// The first difference is a *Damage. Check calls progress after each block, and returns the last one's number.
func (db *DB) Check(ctx context.Context, id verify.Identity, shard int, scratch *DB, progress func(block, last uint64)) (uint64, error) {
	rebuilt, err := scratch.Shard(id, shard)
	if err != nil {
		return 0, err
	}
	stored := db.newShard(id, shard)
	db.latest.forget() // what is judged is the disk
	last, _, err := stored.lastStoredBlock()
	if err != nil {
		return 0, err
	}
	stored.last.Store(rebuilt.last.Load())
	head, err := stored.readHead(last)
	if err == nil {
		err = stored.openTrees(head.nodesEnd)
	}
	if err != nil {
		return 0, stored.locate(last, err)
	}
	for block := uint64(1); block <= last; block++ {
		if err := cmp.Or(ctx.Err(), checkBlock(ctx, stored, rebuilt, block)); err != nil {
			return 0, stored.locate(block, err)
		}
		progress(block, last)
	}
	if err := compareRecords(ctx, stored, rebuilt); err != nil {
		return 0, stored.locate(last, err)
	}
	return last, stored.locate(last, compareNodes(ctx, stored, rebuilt))
}

// locate gives a place to damage that has none yet.
func (s *Shard) locate(block uint64, err error) error {
	if placed, ok := errors.AsType[*Damage](err); ok {
		placed.NameTable(s, nil)
		return placed
	}
	if !IsDamage(damaged(err)) {
		return err
	}
	return &Damage{Shard: s.number, Block: block, Reason: err.Error()}
}

func checkBlock(ctx context.Context, stored, rebuilt *Shard, number uint64) error {
	want, err := stored.readHead(number)
	if err != nil {
		return err
	}
	stored.last.Store(want)
	block, err := stored.Block(ctx, number, true)
	if err != nil {
		return err
	}
	if head, err := rebuilt.Append(block); err != nil || head == want.Head {
		return err
	}
	got := rebuilt.last.Load()
	for _, p := range placeWrites(block.Txs) {
		key, root := p.write.Key, (*storedHead).state
		if verify.SpaceOf(key) == verify.CatalogSpace {
			root = (*storedHead).catalog
		}
		sealed, _, err := stored.trees.Get(root(want), key)
		if err != nil {
			return err
		}
		if found, _, err := rebuilt.trees.Get(root(got), key); err != nil || found.Hash != sealed.Hash {
			return cmp.Or[error](err, &Damage{Shard: stored.number, Block: number, Key: key, Reason: "the stored value is not the one that the block sealed"})
		}
	}
	return &Damage{Shard: stored.number, Block: number, Reason: "its transactions do not give its header"}
}

// compareRecords finds what replaying cannot: a version that no transaction wrote, or a changed link.
func compareRecords(ctx context.Context, stored, rebuilt *Shard) (err error) {
	var sides [2]*pebble.Iterator
	for i, s := range []*Shard{stored, rebuilt} {
		it, openErr := s.db.NewIter(&pebble.IterOptions{LowerBound: shardPrefix(s.number), UpperBound: shardPrefix(s.number + 1)})
		if openErr != nil {
			return openErr
		}
		defer func() { err = cmp.Or(it.Close(), err) }()
		sides[i] = it
		it.First()
	}
	// compareNodes judges the nodes up to the last block's.
	nodes, nodesEnd := kindPrefix(stored.number, kindNodes), numberedKey(stored.number, kindNodes, rebuilt.last.Load().nodesEnd)
	for got, want := sides[0], sides[1]; ctx.Err() == nil && (got.Valid() || want.Valid()); got.Next() {
		for _, it := range sides {
			if it.Valid() && bytes.HasPrefix(it.Key(), nodes) && bytes.Compare(it.Key(), nodesEnd) < 0 {
				it.SeekGE(nodesEnd)
			}
		}
		switch {
		case !got.Valid() && !want.Valid():
			return nil
		case !want.Valid() || (got.Valid() && bytes.Compare(got.Key(), want.Key()) < 0):
			return rebuilt.damagedRecord(got.Key(), "was not written by any block")
		case !got.Valid() || !bytes.Equal(got.Key(), want.Key()):
			return rebuilt.damagedRecord(want.Key(), "is missing")
		case !bytes.Equal(got.Value(), want.Value()):
			return rebuilt.damagedRecord(want.Key(), "is altered")
		}
		want.Next()
	}
	return ctx.Err()
}

func compareNodes(ctx context.Context, stored, rebuilt *Shard) error {
	const chunk = 1 << 20
	got, want := make([]byte, chunk), make([]byte, chunk)
	for at, end := uint64(0), rebuilt.last.Load().nodesEnd; at < end && ctx.Err() == nil; at += chunk {
		size := min(chunk, end-at)
		_, gotErr := stored.nodes.ReadAt(got[:size], int64(at))
		_, wantErr := rebuilt.nodes.ReadAt(want[:size], int64(at))
		if err := cmp.Or(gotErr, wantErr); err != nil {
			return err
		}
		if same := uint64(codec.SharedPrefix(got[:size], want[:size])); same < size {
			block := rebuilt.firstBlock(func(h *storedHead) bool { return h.nodesEnd > at+same })
			return &Damage{Shard: stored.number, Block: block, Reason: "a node of its trees is altered"}
		}
	}
	return ctx.Err()
}

// firstBlock returns the first block from which on holds is true, or the last.
func (s *Shard) firstBlock(holds func(*storedHead) bool) uint64 {
	return uint64(sort.Search(int(s.Last().Block), func(n int) bool {
		h, err := s.head(uint64(n))
		return err != nil || holds(h)
	}))
}

// damagedRecord names the block that a Pebble key belongs to, or would.
func (s *Shard) damagedRecord(stored []byte, fault string) *Damage {
	d := &Damage{Shard: s.number, Block: s.Last().Block, Reason: fmt.Sprintf("the record %x %s", stored, fault)}
	if isVersionKey(stored) {
		d.Block = s.firstBlock(func(h *storedHead) bool { return h.Time >= timeOfKey(stored) })
		d.Key, d.Reason = appendLedgerKey(nil, stored), "a version "+fault
		return d
	}
	switch rest := stored[min(kindPrefixSize, len(stored)):]; {
	case len(rest) < 8 || stored[kindPrefixSize-1] == kindNodes:
	case stored[kindPrefixSize-1] == kindChanges && len(rest) >= 12:
		d.Block, d.Reason = binary.BigEndian.Uint64(rest[4:]), "its list of changes "+fault
	case len(rest) == 8:
		d.Block = binary.BigEndian.Uint64(rest)
	}
	return d
}
