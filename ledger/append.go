package ledger

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/verify"
)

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

// Append builds and stores the next block atomically. It need not sync: the log that the block came from is what makes it durable.
func (s *Shard) Append(b *Block) (Head, error) { return s.append(b, nil) }

// Replay is Append for a block that another replica has built. Unless it gives the same upper
// root, nothing is stored, the error is ErrBadBlock, and the shard must be opened again.
func (s *Shard) Replay(b *Block, upper verify.Hash) error {
	_, err := s.append(b, &upper)
	return err
}

func (s *Shard) append(b *Block, upper *verify.Hash) (Head, error) {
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
	if err := s.store(last, b, writes, upper); err != nil {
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
