package ledger

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// blockVersion is the format of an encoded Block.
const blockVersion = 1

// Block is all that a shard needs to build a block: what the log yields, and what replicas, auditors and backups replay.
type Block struct {
	Number        uint64
	Time, Settled verify.Time // as in verify.Header
	Txs           []verify.Tx // ascending by time, then id
}

// MarshalBinary returns the form in which blocks travel and are backed up.
func (b *Block) MarshalBinary() ([]byte, error) {
	out := codec.AppendUint([]byte{blockVersion}, b.Number)
	out = codec.AppendInt64(codec.AppendInt64(out, int64(b.Time)), int64(b.Settled))
	return appendTxs(out, b.Txs, true), nil
}

// UnmarshalBinary undoes MarshalBinary.
func (b *Block) UnmarshalBinary(data []byte) error {
	r := codec.NewReader(slices.Clone(data))
	r.Version(blockVersion)
	*b = Block{Number: r.Uint(), Time: verify.Time(r.Int64()), Settled: verify.Time(r.Int64()), Txs: readTxs(r, true)}
	if err := r.End(); err != nil {
		return fmt.Errorf("%w: %w", ErrBadBlock, err)
	}
	return nil
}

// appendTxs encodes transactions. The store leaves the values out, since its versions have them.
func appendTxs(dst []byte, txs []verify.Tx, withValues bool) []byte {
	dst = codec.AppendCount(dst, len(txs))
	for i := range txs {
		tx := &txs[i]
		dst = codec.AppendBytes(codec.AppendInt64(append(dst, tx.ID[:]...), int64(tx.Time)), tx.Role)
		dst = codec.AppendCount(dst, len(tx.Shards))
		for _, shard := range tx.Shards {
			dst = codec.AppendCount(dst, shard)
		}
		signed := tx.Signer != verify.PublicKey{}
		if dst = codec.AppendBool(dst, signed); signed {
			dst = append(dst, tx.Signer[:]...)
		}
		dst = codec.AppendCount(codec.AppendBytes(dst, tx.Signed), len(tx.Writes))
		for j := range tx.Writes {
			w := &tx.Writes[j]
			if dst = codec.AppendBytes(dst, w.Key); !withValues {
				continue
			}
			if dst = codec.AppendBool(dst, w.Deleted); !w.Deleted {
				dst = codec.AppendBytes(append(dst, w.Salt[:]...), w.Value)
			}
		}
	}
	return dst
}

func readTxs(r *codec.Reader, withValues bool) []verify.Tx {
	const leastTx, leastWrite = 29, 2
	txs := make([]verify.Tx, r.Count(leastTx))
	for i := range txs {
		tx := &txs[i]
		r.Fill(tx.ID[:])
		tx.Time, tx.Role = verify.Time(r.Int64()), r.Text()
		for range r.AtMost(verify.MaxShards) {
			tx.Shards = append(tx.Shards, r.AtMost(verify.MaxShards-1))
		}
		if r.Bool() {
			if r.Fill(tx.Signer[:]); tx.Signer == (verify.PublicKey{}) {
				r.Failf("a signer is empty")
			}
		}
		if signed := r.Bytes(); len(signed) > 0 {
			tx.Signed = signed
		}
		tx.Writes = make([]verify.Write, r.Count(leastWrite))
		for j := range tx.Writes {
			w := &tx.Writes[j]
			if w.Key = r.Bytes(); !withValues {
				continue
			}
			if w.Deleted = r.Bool(); !w.Deleted {
				r.Fill(w.Salt[:])
				w.Value = r.Bytes()
			}
		}
	}
	return txs
}

// checkAfter fails unless b can follow the block with a header, in a ledger of so many shards.
func (b *Block) checkAfter(last *verify.Header, shards int) error {
	if b.Number != last.Block+1 {
		return fmt.Errorf("it cannot follow block %d", last.Block)
	}
	if b.Time < last.Time || b.Settled < last.Settled || b.Settled > b.Time {
		return fmt.Errorf("its times (%d, settled %d) cannot follow %d, settled %d", b.Time, b.Settled, last.Time, last.Settled)
	}
	for i := range b.Txs {
		tx := &b.Txs[i]
		if tx.Time <= last.Settled || tx.Time > b.Time {
			return fmt.Errorf("the time of transaction %s, %d, is not after %d and up to %d", tx.ID, tx.Time, last.Settled, b.Time)
		}
		if i > 0 && cmp.Or(cmp.Compare(b.Txs[i-1].Time, tx.Time), bytes.Compare(b.Txs[i-1].ID[:], tx.ID[:])) >= 0 {
			return fmt.Errorf("transaction %s is out of order", tx.ID)
		}
		for j := range tx.Writes {
			key := tx.Writes[j].Key
			space := verify.SpaceOf(key)
			switch {
			case len(key) == 0 || len(key) > verify.MaxKeySize || space > verify.IndexSpace:
				return fmt.Errorf("transaction %s writes a malformed key", tx.ID)
			case j > 0 && bytes.Compare(tx.Writes[j-1].Key, key) >= 0:
				return fmt.Errorf("transaction %s writes key %x out of order", tx.ID, key)
			case space != verify.CatalogSpace && verify.ShardOf(key, shards) != last.Shard:
				return fmt.Errorf("transaction %s writes key %x on the wrong shard", tx.ID, key)
			}
		}
	}
	return nil
}
