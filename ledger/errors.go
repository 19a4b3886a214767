package ledger

import "errors"

var (
	// ErrNoBlock reports a block that does not exist yet.
	ErrNoBlock = errors.New("the block does not exist yet")
	// ErrForeignDigest reports a digest or promise that is not on this ledger's history.
	ErrForeignDigest = errors.New("not on this ledger's history")
	// ErrBadQuestion reports a question that has no proof, such as one about a table that does not exist.
	ErrBadQuestion = errors.New("the question cannot be proven")
	// ErrCorrupt reports stored bytes that are missing or make no sense.
	ErrCorrupt = errors.New("the store is damaged")
)
