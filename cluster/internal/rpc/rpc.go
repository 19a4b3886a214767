// Package rpc gives the bytes between nodes their meaning: typed calls, one-way messages, and errors that keep their
// class on the way.
//
// Every request and message starts with
//
//	operation (1 byte) | cluster id (8) | Raft group (2)
//
// and is dropped or refused unless the cluster is the receiver's. Only Greet and Join are open to a node that is in no
// cluster yet. An answer is a byte for the class of its error, then the result or the error's text.
package rpc

import (
	"context"
	"encoding/binary"
	"fmt"
	"sync/atomic"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

// Op numbers a kind of call or message. The numbers are part of the protocol.
type Op byte

const (
	Greet Op = iota
	Join
	Raft
	Pulse
	EditMap
	Snapshot
	Blocks
	Root
	Survey
	Progress
	Get
	Scan
	Catalog
	Commit
	Settle
	Resolve
	Turn
	Seal
	Side
	Heads
	Versions
	Evidence
	Block
	opCount
)

const headerSize = 1 + 8 + 2

// Traffic counts what a node has sent.
type Traffic struct {
	Messages, Requests, Answers, Bytes atomic.Uint64
}

// Endpoint is a node's end of the network. Greet and Join get their handlers before Serve, the rest before Enter.
type Endpoint struct {
	Traffic Traffic
	// OnLost is told of a broken connection.
	OnLost func(address string)

	network   peer.Network
	cluster   atomic.Uint64
	answerers [opCount]func(context.Context, peer.Group, []byte) []byte
	receivers [opCount]func(peer.Group, []byte)
}

// New returns an endpoint that is in no cluster.
func New(network peer.Network) *Endpoint { return &Endpoint{network: network} }

// Serve starts to answer.
func (e *Endpoint) Serve() { e.network.Serve(handler{e}) }

// Enter makes the endpoint a part of a cluster.
func (e *Endpoint) Enter(cluster uint64) { e.cluster.Store(cluster) }

// Header starts a message, with room for size more bytes.
func (e *Endpoint) Header(op Op, group peer.Group, size int) []byte {
	b := append(make([]byte, 0, headerSize+size), byte(op))
	return binary.BigEndian.AppendUint16(binary.BigEndian.AppendUint64(b, e.cluster.Load()), uint16(group))
}

// Send sends a message that starts with a Header. It never blocks, and the message may be lost.
func (e *Endpoint) Send(address string, lane peer.Lane, message []byte) {
	e.count(&e.Traffic.Messages, message)
	e.network.Send(address, lane, message)
}

// OnMessage names the receiver of a kind of message. It must not block.
func (e *Endpoint) OnMessage(op Op, receive func(group peer.Group, body []byte)) {
	e.receivers[op] = receive
}

// OnCall names the handler of a kind of call.
func OnCall[Q, R any](e *Endpoint, op Op, handle func(context.Context, peer.Group, Q) (R, error)) {
	e.answerers[op] = func(ctx context.Context, group peer.Group, body []byte) []byte {
		var request Q
		if err := decode(body, &request); err != nil {
			return encodeError(err)
		}
		result, err := handle(ctx, group, request)
		if err != nil {
			return encodeError(err)
		}
		answer, err := encode(append(make([]byte, 0, 64), noError), &result)
		if err != nil {
			return encodeError(err)
		}
		return answer
	}
}

// Call has the node at an address handle a request. A failure of the network, not of the handler, wraps ErrNoAnswer.
func Call[R, Q any](ctx context.Context, e *Endpoint, address string, op Op, group peer.Group, request Q) (R, error) {
	var result R
	message, err := encode(e.Header(op, group, 100), &request)
	if err != nil {
		return result, err
	}
	e.count(&e.Traffic.Requests, message)
	answer, err := e.network.Call(ctx, address, message)
	switch {
	case err != nil:
		err = noAnswer{err}
	case len(answer) == 0:
		err = errMalformed
	case answer[0] != noError:
		err = decodeError(answer)
	default:
		err = decode(answer[1:], &result)
	}
	return result, err
}

func (e *Endpoint) count(kind *atomic.Uint64, sent []byte) {
	kind.Add(1)
	e.Traffic.Bytes.Add(uint64(len(sent)))
}

// open splits a request or a message, and says why if it is not to be handled.
func (e *Endpoint) open(message []byte) (Op, peer.Group, []byte, error) {
	if len(message) < headerSize || Op(message[0]) >= opCount {
		return 0, 0, nil, errMalformed
	}
	op, cluster := Op(message[0]), binary.BigEndian.Uint64(message[1:])
	if op > Join && (cluster == 0 || cluster != e.cluster.Load()) {
		return 0, 0, nil, ErrElsewhere
	}
	return op, peer.Group(binary.BigEndian.Uint16(message[9:])), message[headerSize:], nil
}

// handler is the Endpoint as the network calls it.
type handler struct{ *Endpoint }

func (h handler) Receive(message []byte) {
	if op, group, body, err := h.open(message); err == nil && h.receivers[op] != nil {
		h.receivers[op](group, body)
	}
}

func (h handler) Answer(ctx context.Context, request []byte) (answer []byte) {
	defer func() {
		// As on a single node, a bug that one statement meets must end only that statement.
		if cause := recover(); cause != nil {
			answer = encodeError(fmt.Errorf("internal error on another node: %v", cause))
		}
		h.count(&h.Traffic.Answers, answer)
	}()
	switch op, group, body, err := h.open(request); {
	case err != nil:
		return encodeError(err)
	case h.answerers[op] == nil:
		return encodeError(errMalformed)
	default:
		return h.answerers[op](ctx, group, body)
	}
}

func (h handler) Lost(address string) {
	if h.cluster.Load() != 0 && h.OnLost != nil {
		h.OnLost(address)
	}
}
