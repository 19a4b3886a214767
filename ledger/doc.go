// Package ledger keeps each shard's sealed history on Pebble and in a file of tree nodes, and proves things about it.
//
// A [Block] is a list of committed transactions. [Shard.Append] turns it into
// versions, new states of the shard's trees and a header, all or none.
// It is deterministic, so a replica, an auditor or a restore that appends
// the same blocks stores the same bytes and reaches the same roots.
//
// Plain reads never walk a tree: every version also lies flat under its key and
// time, so a read of any past state is one seek. Trees are read only to update
// and to prove them.
//
// A [Ledger] joins the shards, near or far, through [Sealed]: it signs digests,
// merges histories and assembles proofs.
//
// # Keys
//
// The key "L" holds the format version. Every other key is 'L', the shard in two
// bytes, and one of:
//
//	'c' table block key   the keys of a table that a block changed, in runs, under each run's last
//	'h' block             the header, and where its trees are
//	'n' offset            a block's tree nodes, until they move to the file trees-N (see nodeStream)
//	't' block             the block's transactions, with their keys but not their values
//	'v' key ^time         a version, newest first
package ledger
