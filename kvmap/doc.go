// Package kvmap is the POS-tree: an ordered, copy-on-write Merkle map whose root
// depends only on its entries, never on the order or batches that they came in.
// One implementation serves a shard's state, its catalog and its blocks.
//
// # Shape
//
// Entries are cut into nodes from left to right. A node ends at a key whose hash
// is below a threshold, once it has minEntries, and at maxEntries in any case.
// The nodes of one level are the entries of the next, under their last keys.
// Values have no say, so updating one never moves a boundary. Keys are never
// removed: to the ledger, a deletion is one more version.
//
// A node's hash is the root of a binary Merkle search tree over its entries, so
// an update rehashes, and a proof carries, one sibling a step rather than the
// whole node. Package verify defines those hashes.
//
// # Storage
//
// Nodes are written once, one after another, to a stream, and a Ref is a place in
// that. A changed node is stored as its difference from the node that it replaces,
// with a full copy now and then to bound the cost of loading it. Nothing is ever
// rewritten, so every old Root stays readable and provable. Decoded nodes, with
// their inner hashes, live in a bounded Cache.
//
// The same updates always write the same bytes, whatever is cached. A ledger's check
// rests on that, so the order of nodes and the choice of a full copy are part of the format.
package kvmap
