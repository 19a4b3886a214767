// Package audit is the auditor: a party that rebuilds a ledger from its transactions, so that its users need not.
//
// A proof shows that an answer matches a digest. An auditor shows the two things that no proof can:
//
//   - that the digest is what honest rules give. It replays each block into a store of its own, compares
//     the roots with the signed digest, and checks each transaction: signature, reads, wholeness, index
//     entries, append_only and signed_only.
//   - that everyone sees the same digests. Clients hand theirs in over HTTP, auditors gossip theirs, and
//     each must lie on the history that was replayed.
//
// Anyone can send an auditor anything, so only a digest that the ledger signed can raise an alarm. An alarm
// is kept on disk, and the auditor replays nothing further. A server that cannot be reached is no alarm.
package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"sync"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// Upstream is the server under audit. Digests have been checked to be signed by the ledger that they name.
type Upstream interface {
	Digest(ctx context.Context) (verify.Digest, error)
	DigestAt(ctx context.Context, block uint64) (verify.Digest, error)
	// Blocks calls each with the part on each shard of the blocks from one number to another, both included.
	Blocks(ctx context.Context, from, to uint64, shards int, each func(parts []*ledger.Block) error) error
}

// Config describes an Auditor.
type Config struct {
	Dir      string
	Upstream Upstream
	// Trust, if set, must lie on the ledger's history. Without it, a new folder takes the first ledger that it sees.
	Trust     *verify.Digest
	CacheSize int64
	Logger    *slog.Logger
	// Progress, if set, is called after each block.
	Progress func(block, newest uint64)
}

// Auditor audits one ledger. One goroutine calls CatchUp or Follow; any may call the rest.
type Auditor struct {
	config Config
	log    *slog.Logger
	db     *ledger.DB
	id     verify.Identity
	copy   *ledger.Copy
	wake   chan struct{}

	newest       atomic.Uint64 // the server's, when last asked
	caughtUp     atomic.Int64  // when the auditor last had all that the server had, in Unix nanoseconds
	transactions atomic.Uint64 // audited by this process
	digests      atomic.Uint64 // from clients and peers, found on the history by this process

	mu      sync.Mutex
	state   state
	changed chan struct{} // closed and replaced when state changes
}

// Open opens the auditor's folder, or makes it. A new one with no trusted digest needs the server.
func Open(ctx context.Context, c Config) (*Auditor, error) {
	a := &Auditor{config: c, log: cmp.Or(c.Logger, slog.New(slog.DiscardHandler)), wake: make(chan struct{}, 1), changed: make(chan struct{})}
	var err error
	if a.db, err = ledger.Open(c.Dir, ledger.Options{CacheSize: c.CacheSize, Logger: a.log}); err != nil {
		return nil, err
	}
	if err := a.start(ctx); err != nil {
		return nil, errors.Join(err, a.db.Close())
	}
	a.caughtUp.Store(time.Now().UnixNano())
	return a, nil
}

func (a *Auditor) start(ctx context.Context) error {
	found, err := a.state.load(a.db)
	if err != nil {
		return err
	}
	trust := a.config.Trust
	if !found && trust == nil {
		first, err := a.config.Upstream.Digest(ctx)
		if err != nil {
			return err
		}
		a.log.Warn("no digest is trusted yet, so the first one seen is", "block", first.Block, "digest", first.String())
		trust = &first
	}
	if !found {
		a.state.Ledger = trust.Ledger
	}
	if a.id = a.state.Ledger; trust != nil && trust.Ledger != a.id {
		return fmt.Errorf("%w: the trusted digest is from another ledger than %s has audited", verify.ErrEvidence, a.config.Dir)
	}
	if a.copy, err = a.db.Copy(a.id); err != nil || trust == nil {
		return err
	}
	if _, err := a.Submit(*trust); !errors.As(err, new(*Alarm)) {
		return err
	}
	return nil
}

// Close closes the folder. Nothing else may be running.
func (a *Auditor) Close() error { return a.db.Close() }

// Status is how far an audit has got.
type Status struct {
	Audited verify.Digest // of the last block found good; zero before the first
	Waiting int           // digests handed in that are ahead of it
	Alarm   *Alarm
}

// Status returns how far the audit has got.
func (a *Auditor) Status() Status {
	a.mu.Lock()
	defer a.mu.Unlock()
	return Status{Audited: a.state.Audited, Waiting: len(a.state.Waiting), Alarm: a.state.Alarm}
}

// Alarm is proof, or the auditor's finding, that the ledger has misbehaved. It wraps verify.ErrEvidence.
type Alarm struct {
	Reason string
	// Digests are those that the ledger signed and that show the fault.
	Digests []verify.Digest
}

func (a *Alarm) Error() string { return verify.ErrEvidence.Error() + ": " + a.Reason }
func (a *Alarm) Unwrap() error { return verify.ErrEvidence }

// raise records an alarm, unless there is one already, and returns the one that stands.
func (a *Auditor) raise(reason string, digests ...verify.Digest) error {
	a.mu.Lock()
	defer a.mu.Unlock()
	return a.raiseLocked(reason, digests...)
}

func (a *Auditor) raiseLocked(reason string, digests ...verify.Digest) error {
	if a.state.Alarm != nil {
		return a.state.Alarm
	}
	a.state.Alarm = &Alarm{Reason: reason, Digests: digests}
	a.log.Error("ALARM", "reason", reason, "digests", fmt.Sprint(digests))
	return errors.Join(a.state.Alarm, a.saveLocked())
}

func (a *Auditor) saveLocked() error {
	close(a.changed)
	a.changed = make(chan struct{})
	return a.state.save(a.db)
}
