package coordinator

import (
	"bytes"
	"context"
	"slices"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

// receiptBytes is the size of writes past which a receipt does not keep them, since a connection holds its last
// receipt for as long as it likes. The promise for such a transaction is made from its block.
const receiptBytes = 4 << 20

// receipt is a txn.Receipt.
type receipt struct {
	store  *Store
	id     verify.TxID
	time   verify.Time
	block  uint64
	writes []verify.Write
}

func (c *commit) receipt(s *Store, o shard.Outcome) txn.Receipt {
	r := &receipt{store: s, id: c.id, time: o.Time, block: o.Block, writes: c.writes}
	const writeSize = 72
	for i, size := 0, 0; i < len(r.writes); i++ {
		if size += writeSize + len(r.writes[i].Key) + len(r.writes[i].Value); size > receiptBytes {
			r.writes = nil
		}
	}
	return r
}

func (r *receipt) Moment() verify.Moment {
	return verify.Moment{Kind: verify.AtCommit, Block: r.block, Time: r.time}
}

func (r *receipt) Promise(ctx context.Context) (p verify.Promise, err error) {
	writes := r.writes
	if writes == nil {
		if writes, err = r.sealedWrites(ctx); err != nil {
			return p, err
		}
	}
	changes := make([]verify.Change, 0, len(writes))
	for _, w := range writes {
		if verify.SpaceOf(w.Key) != verify.IndexSpace {
			changes = append(changes, w.Change())
		}
	}
	p = verify.Promise{Block: r.block, Time: r.time, Tx: r.id, Wrote: verify.HashChanges(changes)}
	if p.Digest, err = r.store.ledger.Digest(ctx, r.store.sealed.Load()); err != nil {
		return verify.Promise{}, err
	}
	p.Sign(r.store.config.Key)
	return p, nil
}

func (r *receipt) sealedWrites(ctx context.Context) (writes []verify.Write, err error) {
	blocks, err := r.store.Block(ctx, r.block, true)
	for _, b := range blocks {
		if i := slices.IndexFunc(b.Txs, func(tx verify.Tx) bool { return tx.ID == r.id }); i >= 0 {
			writes = append(writes, b.Txs[i].Writes...)
		}
	}
	slices.SortFunc(writes, func(a, b verify.Write) int { return bytes.Compare(a.Key, b.Key) })
	return slices.CompactFunc(writes, func(a, b verify.Write) bool { return bytes.Equal(a.Key, b.Key) }), err
}
