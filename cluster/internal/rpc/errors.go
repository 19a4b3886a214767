package rpc

import (
	"context"
	"errors"
	"slices"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/shard"
)

var (
	// ErrElsewhere means that a node did nothing, because it is not the one to ask.
	ErrElsewhere = errors.New("the node that was asked does not serve it")
	// ErrNoAnswer means that the network failed. The request may have been handled, unless the error is also
	// peer.ErrNotSent.
	ErrNoAnswer = errors.New("no answer")

	errMalformed = errors.New("a malformed message arrived from another node")
)

// An answer's first byte is noError, unclassed, or firstClass plus an index into classes.
const (
	noError = iota
	unclassed
	firstClass
)

// classes are the errors that callers tell apart. Their order is part of the protocol.
var classes = []error{
	ErrElsewhere, shard.ErrNotLeader,
	txn.ErrOutcomeUnknown, txn.ErrUnavailable, txn.ErrQueueFull, txn.ErrTooLarge, txn.ErrRefused, txn.ErrFutureTime,
	txn.ErrNoSuchNode, txn.ErrLastNode,
	ledger.ErrNoBlock, ledger.ErrForeignDigest, ledger.ErrBadQuestion, ledger.ErrCorrupt, ledger.ErrBadBlock,
}

func encodeError(err error) []byte {
	class := slices.IndexFunc(classes, func(class error) bool { return errors.Is(err, class) })
	if class < 0 && errors.Is(err, context.Canceled) {
		// Either the caller has gone, or this node is stopping and the caller should ask another.
		class = slices.Index(classes, shard.ErrNotLeader)
	}
	return append([]byte{byte(firstClass + class)}, err.Error()...)
}

func decodeError(answer []byte) error {
	err := remoteError{text: string(answer[1:])}
	if class := int(answer[0]) - firstClass; class >= 0 && class < len(classes) {
		err.class = classes[class]
	}
	return err
}

type remoteError struct {
	text  string
	class error
}

func (e remoteError) Error() string { return e.text }
func (e remoteError) Unwrap() error { return e.class }

type noAnswer struct{ error }

func (e noAnswer) Unwrap() []error { return []error{ErrNoAnswer, e.error} }
