package backup

import (
	"bufio"
	"cmp"
	"context"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// Reader reads a backup. An error that is the backup's fault wraps verify.ErrEvidence or satisfies ledger.IsDamage.
type Reader struct {
	Start
	in *bufio.Reader
}

// NewReader reads a backup's start.
func NewReader(in io.Reader) (*Reader, error) {
	r := &Reader{in: bufio.NewReaderSize(in, 1<<16)}
	if err := r.readStart(); err != nil {
		return nil, blame(err)
	}
	return r, nil
}

func blame(err error) error {
	if errors.As(err, &formatError{}) {
		return fmt.Errorf("%w: %w", verify.ErrEvidence, err)
	}
	return err
}

func (r *Reader) readStart() error {
	head := make([]byte, len(magic)+1)
	if _, err := io.ReadFull(r.in, head); err != nil {
		return cutShort(err)
	}
	if string(head[:len(magic)]) != magic {
		return formatf("it is not a GlassDB backup")
	}
	if v := head[len(magic)]; v != version {
		return formatf("backup format version %d is unknown to this release, which reads version %d", v, version)
	}
	payload, err := readRecord(r.in, kindStart)
	if err != nil {
		return err
	}
	fields := codec.NewReader(payload)
	from, to, hasSecrets := fields.Text(), fields.Text(), fields.Bool()
	if err := fields.End(); err != nil {
		return formatf("its start is malformed: %w", err)
	}
	if r.From, err = verify.ParseDigest(from); err != nil {
		return err
	}
	if r.To, err = verify.ParseDigest(to); err != nil {
		return err
	}
	if r.From.Ledger != r.To.Ledger || r.From.Block > r.To.Block {
		return formatf("its first and last digests do not belong together")
	}
	if hasSecrets {
		r.Secrets, err = readRecord(r.in, kindSecrets)
	}
	return err
}

// Replay appends the backup's blocks, up to last, to a copy that must have reached From. It recomputes the digest
// of each, and calls done with it. Blocks that the copy has already are only compared.
func (r *Reader) Replay(ctx context.Context, into *ledger.Copy, last uint64, done func(verify.Digest)) error {
	if newest := into.Newest(); r.From.Block > newest {
		return fmt.Errorf("%w: it goes on from block %d, and no backup given has blocks %d to %d",
			verify.ErrEvidence, r.From.Block, newest+1, r.From.Block)
	}
	if err := into.Confirm(r.From); err != nil {
		return err
	}
	for number := r.From.Block + 1; number <= min(last, r.To.Block); number++ {
		digest, err := r.replayBlock(into, number)
		if err = cmp.Or(err, ctx.Err()); err != nil {
			return err
		}
		done(digest)
	}
	if last < r.To.Block {
		return nil
	}
	if _, err := r.in.ReadByte(); !errors.Is(err, io.EOF) {
		return cmp.Or(err, blame(formatf("bytes follow its last block")))
	}
	return into.Confirm(r.To)
}

func (r *Reader) replayBlock(into *ledger.Copy, number uint64) (digest verify.Digest, err error) {
	parts := make([]*ledger.Block, r.To.Ledger.Shards)
	for shard := range parts {
		var key []byte
		if parts[shard], key, err = r.readPart(number); errors.As(err, &formatError{}) {
			damage := &ledger.Damage{Shard: shard, Block: number, Key: key, Reason: err.Error()}
			damage.NameTable(into.Shards()[shard], parts[shard])
			return digest, damage
		} else if err != nil {
			return digest, err
		}
	}
	text, err := readRecord(r.in, kindDigest)
	if err == nil {
		digest, err = verify.ParseDigest(string(text))
	}
	if err != nil {
		return digest, fmt.Errorf("the digest of block %d: %w", number, blame(err))
	}
	if err := into.Append(parts); err != nil {
		return digest, err
	}
	if err = into.Confirm(digest); digest.Block != number || errors.Is(err, verify.ErrEvidence) {
		return digest, fmt.Errorf("%w: block %d does not hash to the digest that the ledger signed for it", verify.ErrEvidence, number)
	}
	return digest, err
}

// readPart reads one shard's block. If it is damaged, readPart also returns the key that is, if it can tell.
func (r *Reader) readPart(number uint64) (part *ledger.Block, damagedKey []byte, err error) {
	payload, err := readRecord(r.in, kindPart)
	if err != nil && !errors.Is(err, errChecksum) {
		return nil, nil, err
	}
	fields, part := codec.NewReader(payload), new(ledger.Block)
	if cause := part.UnmarshalBinary(fields.Bytes()); cause != nil {
		return nil, nil, cmp.Or(err, formatf("%w", cause))
	}
	for _, tx := range part.Txs {
		for i := range tx.Writes {
			if sum := fields.Take(crc32.Size); sum == nil || binary.BigEndian.Uint32(sum) != writeChecksum(&tx.Writes[i]) {
				return part, tx.Writes[i].Key, formatf("the write of transaction %s is altered", tx.ID)
			}
		}
	}
	if fields.End() != nil || part.Number != number {
		err = cmp.Or(err, formatf("the record is not this block's"))
	}
	return part, nil, err
}
