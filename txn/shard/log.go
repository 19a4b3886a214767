package shard

import "context"

// Log is the ordered, durable log under a Replica.
//
// Whoever drives the log calls the replica's Apply, Lead and Follow from one goroutine at a time:
//
//   - Apply, for each durable entry in order, from the one after Checkpoint().Index.
//   - Lead, once this replica leads and has applied every entry that an earlier leader may have made durable.
//   - Follow, as soon as it no longer leads or a proposal was dropped, and before applying another leader's entry.
type Log interface {
	// Propose appends an entry, which the log then owns, if the leadership that Lead called term still lasts. Entries
	// become durable in the order proposed: if one is dropped, so is every later one of its term. It is called with the
	// replica's lock held, so it must neither block nor call the replica. The replica bounds what is in flight, and
	// keeps an entry below 300 KiB.
	Propose(term uint64, entry []byte)
	// Barrier returns once every entry that was durable before the call has been applied here. It fails with
	// ErrNotLeader if it cannot make sure.
	Barrier(ctx context.Context) error
}

// Checkpoint is where a replica starts from. The ledger's blocks up to Block (or further), State, and the log's entries
// after Index are all that it needs, so the entries up to Index may go. It is small: commits that are not sealed yet
// simply hold Index back.
type Checkpoint struct {
	Index uint64
	Block uint64
	State []byte
}
