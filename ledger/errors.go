package ledger

import (
	"errors"
	"fmt"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/kvmap"
)

var (
	// ErrNoBlock reports a block that does not exist yet.
	ErrNoBlock = errors.New("the block does not exist yet")
	// ErrForeignDigest reports a digest or promise that is not on this ledger's history.
	ErrForeignDigest = errors.New("not on this ledger's history")
	// ErrBadQuestion reports a question that has no proof, such as one about a table that does not exist.
	ErrBadQuestion = errors.New("the question cannot be proven")
	// ErrCorrupt reports stored bytes that are missing or make no sense.
	ErrCorrupt = errors.New("the store is damaged")
	// ErrBadBlock reports a block that breaks the format's rules, and so cannot be appended.
	ErrBadBlock = errors.New("the block is not valid")
)

// IsDamage reports whether err means that stored or received blocks do not hold together.
func IsDamage(err error) bool { return errors.Is(err, ErrCorrupt) || errors.Is(err, ErrBadBlock) }

// damaged marks an error of the trees or of Pebble as ErrCorrupt, if that is what it means.
func damaged(err error) error {
	if !errors.Is(err, ErrCorrupt) && (errors.Is(err, kvmap.ErrDamaged) || pebble.IsCorruptionError(err)) {
		return fmt.Errorf("%w: %w", ErrCorrupt, err)
	}
	return err
}
