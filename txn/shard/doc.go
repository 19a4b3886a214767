// Package shard is one shard's state machine over one ordered log.
//
// A [Replica] that leads validates each transaction, gives it a time and a block, and proposes it to the [Log]. Every
// replica applies the durable entries in order. Times, ids and salts all travel in the log, so every replica, and every
// replay after a crash, builds the same blocks.
//
// # The life of a commit
//
//  1. Prepare. The leader checks that nothing the transaction read has a version later than its snapshot. From then on
//     the attempt is held: it is not visible, but others are validated against it.
//  2. Commit. Once its entry is durable, its writes enter the committed-data map, and the caller is answered.
//  3. Persist. A later entry closes its block. When no prepared attempt can still land there, the block is sealed: a
//     background goroutine appends it to the ledger.
//  4. Proofs are made from the ledger, beside all this.
//
// # Time
//
// A snapshot is the time of a durable commit on some shard. A read at that time raises the leader's floor, so that
// later commits here come after it, and waits for held attempts that may still commit below it. The floor is not
// logged. Instead a new leader asks every shard for its last commit before it commits anything. Wall clocks only make
// times meaningful; no guarantee rests on them.
//
// # Two-phase commit
//
// A transaction's home shard decides. The others prepare first, each naming the least time and block that it can take;
// the home's commit entry takes the greatest, and is the decision. A participant that is not told the outcome asks the
// home, which aborts an attempt whose coordinator shows no life.
//
// # Log entries
//
// An entry is the format version, a kind, a time and a block of 8 bytes each, and the fields of its kind. A large
// transaction goes ahead of its entry in pieces, between which other transactions commit.
package shard
