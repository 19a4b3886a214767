package shard

import (
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"math"
	"time"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

const checkpointInterval = 250 * time.Millisecond

// durable is the part of a shard's state that a checkpoint holds. The rest is in the ledger, or is rebuilt from the log.
type durable struct {
	clock     verify.Time // the latest time in any entry
	open      uint64      // the first block that is not closed
	lastTime  verify.Time // no commit is later
	lastBlock uint64      // nor in a later block
	forgotten verify.Time // attempts born before it are refused
	side      txn.SideState
}

func (d *durable) code(c *coder) {
	number(c, &d.clock)
	number(c, &d.open)
	number(c, &d.lastTime)
	number(c, &d.lastBlock)
	number(c, &d.forgotten)
	codeSide(c, &d.side)
}

// CheckpointAfter returns the checkpoint of a shard that has the blocks up to last, and has never had a log.
func CheckpointAfter(last verify.Header, side txn.SideState) Checkpoint {
	d := durable{clock: last.Time, open: last.Block + 1, lastTime: last.Time, lastBlock: last.Block, side: side}
	return Checkpoint{Block: last.Block, State: Encode(nil, &d)}
}

func checkpointKey(shard int) []byte {
	return binary.BigEndian.AppendUint16([]byte("Tcheckpoint"), uint16(shard))
}

// Install stores the checkpoint that the next Open starts from. No replica of the shard may be open. It does not sync.
func Install(w pebble.Writer, shard int, p Checkpoint) error {
	return w.Set(checkpointKey(shard), Encode(nil, &p), pebble.NoSync)
}

func installed(db *ledger.DB, shard int) (p Checkpoint, found bool, err error) {
	stored, closer, err := db.Pebble().Get(checkpointKey(shard))
	if errors.Is(err, pebble.ErrNotFound) {
		return p, false, nil
	}
	if err != nil {
		return p, false, err
	}
	defer closer.Close()
	if err := Decode(bytes.Clone(stored), &p); err != nil {
		return p, false, fmt.Errorf("its checkpoint cannot be read: %w", err)
	}
	return p, true, nil
}

// Drop erases a shard's checkpoint and its ledger.
func Drop(db *ledger.DB, shard int) error {
	if err := db.Pebble().Delete(checkpointKey(shard), pebble.NoSync); err != nil {
		return err
	}
	return db.DropShard(shard)
}

func (r *Replica) loadCheckpoint() error {
	p, found, err := installed(r.config.DB, r.config.Shard)
	if err != nil {
		return err
	}
	if !found {
		// It is stored before any block, so that a replay starts from the same clock as this run does.
		p = CheckpointAfter(r.ledger.Last().Header, txn.SideState{})
		if err := Install(r.config.DB.Pebble(), r.config.Shard, p); err != nil {
			return err
		}
	}
	if p.Block > r.base {
		return fmt.Errorf("%w: block %d was sealed, but the last one stored is %d", ledger.ErrCorrupt, p.Block, r.base)
	}
	r.saved, r.applied = p, p.Index
	if err := Decode(p.State, &r.durable); err != nil {
		return fmt.Errorf("its checkpoint cannot be read: %w", err)
	}
	return nil
}

// Checkpoint returns the newest checkpoint written to the DB. It is durable once the DB has synced.
func (r *Replica) Checkpoint() Checkpoint {
	r.mu.Lock()
	defer r.mu.Unlock()
	return r.saved
}

// checkpoint marks the present state, and stores the newest mark that has become a checkpoint.
func (r *Replica) checkpoint() error {
	p, ok := r.nextCheckpoint()
	if !ok {
		return nil
	}
	if err := Install(r.config.DB.Pebble(), r.config.Shard, p); err != nil {
		return err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.saved = p
	return nil
}

// nextCheckpoint returns a mark whose closed blocks are stored, and before which no entry is needed any more.
func (r *Replica) nextCheckpoint() (p Checkpoint, ok bool) {
	r.mu.Lock()
	defer r.mu.Unlock()
	newest := r.saved
	if n := len(r.marks); n > 0 {
		newest = r.marks[n-1]
	}
	if r.applied > newest.Index {
		const maxMarks = 128 // past that the newest is replaced, which only makes checkpoints rarer
		r.marks = append(r.marks[:min(len(r.marks), maxMarks)], Checkpoint{r.applied, r.open - 1, Encode(nil, &r.durable)})
	}
	needed := r.firstNeeded()
	for len(r.marks) > 0 && r.marks[0].Index < needed && r.marks[0].Block <= r.stored {
		p, ok, r.marks = r.marks[0], true, r.marks[1:]
	}
	p.Block = r.stored // attempts that straddle the mark are in the blocks up to here
	return p, ok
}

// firstNeeded returns the least index whose entry has left something that is only in memory.
func (r *Replica) firstNeeded() uint64 {
	first := uint64(math.MaxUint64)
	for _, p := range r.staged {
		first = min(first, p.first)
	}
	for _, a := range r.prepared {
		first = min(first, a.first)
	}
	for _, b := range r.blocks {
		first = min(first, b.first)
	}
	if len(r.decisions.order) > 0 {
		first = min(first, r.decisions.order[0].index)
	}
	return first
}

func cloneSide(side txn.SideState) txn.SideState {
	return txn.SideState{Counters: maps.Clone(side.Counters), Secrets: maps.Clone(side.Secrets)}
}
