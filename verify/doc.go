// Package verify is everything that a distrustful user has to read: what GlassDB
// hashes and signs, and how its proofs are checked. It touches neither disk nor
// network. docs/format.md gives the same rules byte by byte.
//
// # The model
//
// A ledger maps keys to chains of [Version] records. Each shard keeps its keys
// in a Merkle search tree, and the catalog in a second one. A block's [Header]
// binds those trees' roots; a third, upper tree maps block numbers to headers;
// and a signed [Digest] binds every shard's upper root:
//
//	Digest → shards → upper tree → Header → state or catalog tree → Version → Version …
//
// Each fork of a tree binds its split key, so a key has exactly one path, and
// one digest cannot prove two values.
//
// A [Proof] is that structure with all that a [Question] does not need pruned to
// hashes. A [Checker] recomputes the digest from it, compares that with the
// digest that the caller trusts, and then answers the caller's question from the
// pruned structure itself. If the answer needs a part that was pruned, the proof
// fails. Nothing that the server says about the answer is believed.
//
// Upper trees only grow at their right edge, so dropping everything to the right
// of block n gives the root as it was at n. That is the append-only proof, and it
// is how a proof at one digest is linked to another.
//
// A [Promise] is the ledger's signed word that a transaction will be in a block
// that is not built yet. A [SignedTx] is a client's signed word that it wrote one.
//
// Every error that means "stop trusting this" wraps [ErrEvidence].
package verify
