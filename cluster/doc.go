// Package cluster runs a ledger's shards across machines.
//
// A [Node] is a txn.Store like the single node's, made of the same coordinator and the same shard state machines. Only
// two things differ: a shard's log is a Raft log, and a call to a shard may cross the network.
//
// A commit goes from the coordinator on the client's node, through the router, to the leader of each shard that it
// touches. The leader proposes an entry; once a quorum has synced it, every replica applies it, and the leader answers.
// Block cuts are entries too, so all replicas build the same blocks.
//
// The parts, from the bottom up, are under internal:
//
//	peer       the names of nodes, replicas and groups, and the network as an interface
//	secret     keys from the shared secret
//	mesh       gRPC over mutual TLS
//	gossip     discovery, with memberlist
//	rpc        typed calls and messages
//	form       how new nodes agree on one founder
//	placement  the cluster's map: its members, and where each group should live
//	raftlog    Raft's logs on Pebble
//	replica    one member of one Raft group
//	atlas      the Raft group that agrees on the map
//	directory  hints about who is up and who leads
//	host       the replicas on this node, their snapshots, and the check that they agree
//	route      calls to leaders, and reads of sealed blocks on any replica
//
// Safety rests on Raft alone. Gossip, pulses and clocks only decide how soon things happen.
package cluster
