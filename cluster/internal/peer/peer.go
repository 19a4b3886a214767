// Package peer is the vocabulary that a cluster's parts share: how nodes and
// replicas are named, and what a node needs of the network. Packages mesh and
// gossip provide that over sockets; the simulation provides it in memory.
package peer

import (
	"context"
	"errors"
	"fmt"
	"strconv"
)

const epochBits = 24

// ID names a node. It is drawn at random for each new data folder, so a node that lost its disk is a new node.
type ID uint64

// MaxID is the greatest ID. Zero is no node.
const MaxID ID = 1<<(64-epochBits) - 1

func (id ID) String() string { return strconv.FormatUint(uint64(id), 10) }

// Replica names one stay of a node in one Raft group, and is its Raft id there. A node that leaves a group and
// comes back has forgotten its log and its votes, so it must come back under another name.
type Replica uint64

// ReplicaOn names the replica that a node is given in a group's epoch.
func ReplicaOn(node ID, epoch uint64) Replica {
	return Replica(uint64(node)<<epochBits | epoch&(1<<epochBits-1))
}

// Node returns the node that holds the replica.
func (r Replica) Node() ID { return ID(r >> epochBits) }

// Group numbers a Raft group: Meta, then one for each shard.
type Group uint16

// Meta is the group that replicates the cluster's map.
const Meta Group = 0

// GroupOf returns a shard's group.
func GroupOf(shard int) Group { return Group(shard + 1) }

// Shard returns the shard of a group other than Meta.
func (g Group) Shard() int { return int(g) - 1 }

func (g Group) String() string {
	if g == Meta {
		return "the cluster's map"
	}
	return fmt.Sprintf("shard %d", g.Shard())
}

// Lane is a class of messages that waits for no other class.
type Lane int

const (
	// Control carries heartbeats, votes and acknowledgements.
	Control Lane = iota
	// Log carries Raft entries.
	Log
)

var (
	// ErrNotSent means that a call certainly did not reach the other node.
	ErrNotSent = errors.New("cannot connect")
	// ErrWrongSecret means that the two nodes were given different secrets. It comes with ErrNotSent.
	ErrWrongSecret = errors.New("wrong secret: the two nodes' --cluster-secret files differ")
)

// Network carries bytes to the node at an address. Nobody changes the bytes after handing them over, either way.
type Network interface {
	// Serve starts to hand what arrives to h.
	Serve(h Handler)
	// Send never blocks. The message may be lost, repeated or overtaken.
	Send(address string, lane Lane, message []byte)
	// Call waits for the answer to a request of any size. The request may have been handled even if Call fails,
	// unless the error is ErrNotSent.
	Call(ctx context.Context, address string, request []byte) ([]byte, error)
	// Close returns once no Handler method is running.
	Close()
}

// Handler is the receiving side of a Network.
type Handler interface {
	// Receive must not block.
	Receive(message []byte)
	// Answer's context ends when the caller stops waiting.
	Answer(ctx context.Context, request []byte) []byte
	// Lost reports that the connection to an address broke.
	Lost(address string)
}

// Card is what a node says of itself in gossip. It is a hint, and may be stale.
type Card struct {
	ID           ID
	Cluster      uint64 // 0 until the node is a member of one
	Address      string
	SQL          string
	Holds, Leads []int // shards
}

// Gossip spreads cards among the nodes that are alive.
type Gossip interface {
	// Publish replaces this node's card. Its ID never changes.
	Publish(Card)
	// Meet introduces this node to the one at an address, and so to all that it knows.
	Meet(address string)
	// Cards returns the cards of the nodes that seem alive.
	Cards() []Card
	Close()
}
