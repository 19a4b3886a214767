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

// Damage says where stored data is not what its history gives. It wraps ErrCorrupt.
type Damage struct {
	Shard  int
	Block  uint64
	Key    []byte // nil if the damage is not in one key's versions
	Reason string
}

func (d *Damage) Error() string {
	place := fmt.Sprintf("shard %d, block %d", d.Shard, d.Block)
	if d.Key != nil {
		place += fmt.Sprintf(", key %x", d.Key)
	}
	return fmt.Sprintf("%s: %s: %s", ErrCorrupt, place, d.Reason)
}

func (d *Damage) Unwrap() error { return ErrCorrupt }

// IsDamage reports whether err means that stored or received blocks do not hold together.
func IsDamage(err error) bool { return errors.Is(err, ErrCorrupt) || errors.Is(err, ErrBadBlock) }

// damaged marks an error of the trees or of Pebble as ErrCorrupt, if that is what it means.
func damaged(err error) error {
	if !errors.Is(err, ErrCorrupt) && (errors.Is(err, kvmap.ErrDamaged) || pebble.IsCorruptionError(err)) {
		return fmt.Errorf("%w: %w", ErrCorrupt, err)
	}
	return err
}
