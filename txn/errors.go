package txn

import (
	"errors"
	"fmt"
	"time"

	"github.com/glassdb/glassdb/verify"
)

// The errors of a Store are sorted by what the caller does next.
var (
	// ErrOutcomeUnknown means that a commit may or may not have happened. Do not retry blindly.
	ErrOutcomeUnknown = errors.New("the transaction's outcome is unknown")
	// ErrUnavailable means that nothing was committed because a shard cannot be reached. Retry later.
	ErrUnavailable = errors.New("the ledger is unavailable")
	// ErrQueueFull means that too many commits wait. Back off.
	ErrQueueFull = errors.New("too many commits are queued")
	// ErrTooLarge means that a key, a row or a transaction is past its limit.
	ErrTooLarge = errors.New("a size limit is exceeded")
	// ErrRefused means that a signed transaction is replayed, has expired or does not match its writes.
	ErrRefused = errors.New("the signed transaction is refused")
	// ErrFutureTime means that a time has not come yet.
	ErrFutureTime = errors.New("the time is in the future")
)

// ConflictError means that a transaction was aborted because another changed what it read. Retry.
type ConflictError struct {
	Key []byte
	// Attempt is what Options.After needs to give the retry its turn. A Store that has no turns leaves it nil.
	Attempt *Attempt
}

// Attempt describes a transaction that lost a conflict.
type Attempt struct {
	Since         verify.Time   // when the work was first tried; older work goes first
	Took          time.Duration // how long this attempt ran
	Reads, Writes []verify.Span // ascending and disjoint; they may cover more than it touched
}

func (e *ConflictError) Error() string {
	return fmt.Sprintf("conflict with another transaction on key %x", e.Key)
}
