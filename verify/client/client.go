// Package client is a GlassDB client that takes nothing on the server's word.
//
// A [Client] holds one trusted digest. It moves that digest only forward, and only by an append-only proof, and checks
// every answer against it. A [Tx] reads rows, buffers writes, and commits under the client's signature; the ledger answers
// with a signed promise. With no [Options.Delay], Commit returns once the reads and writes are proven. With one, it
// returns at the promise, and the work of many transactions is proven together in the background.
//
// Errors are sorted by what the caller does next:
//
//   - [ErrConflict]: run the transaction again, as [Client.Run] does.
//   - [ErrUnreachable]: try later. A lost connection is never evidence of anything.
//   - [ErrOutcomeUnknown], [ErrUnverified]: do not repeat the transaction blindly.
//   - *pgconn.PgError: the server refused, for a constraint or a privilege.
//   - [verify.ErrEvidence]: the server lied. The client saves the [Evidence] and refuses all further work.
package client

import (
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"sync"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/wire"
)

var (
	// ErrConflict means that nothing was committed, because another transaction changed what this one read.
	ErrConflict = errors.New("the transaction conflicts with another")
	// ErrUnreachable means that a connection could not be made, or was lost.
	ErrUnreachable = wire.ErrUnreachable
	// ErrOutcomeUnknown means that a commit may or may not have happened.
	ErrOutcomeUnknown = wire.ErrOutcomeUnknown
	// ErrUnverified means that the server has answered, but its proof could not be had. The client keeps asking for it.
	ErrUnverified = errors.New("the transaction is not verified yet")
	// ErrNoKey means that a client without Options.Key tried to write.
	ErrNoKey = errors.New("there is no key to sign writes with")
	// ErrNoTable means that the ledger provably has no table of a name.
	ErrNoTable = errors.New("no such table")
)

// Options configure a Client. The zero value reads only, verifies at once, and keeps nothing on disk.
type Options struct {
	// Key signs commits. It must be registered for the URL's role with glassdb.add_key.
	Key ed25519.PrivateKey
	// StateFile keeps the trusted digest. Pending promises and evidence go in files named after it.
	StateFile string
	// Trust is a digest had from elsewhere. With none here and none in StateFile, the first one seen is trusted.
	Trust verify.Digest
	// Delay is how long transactions wait to be verified together.
	Delay time.Duration
	// Auditor is the address or URL of an auditor, which is sent the trusted digest as it moves.
	Auditor string
	// OnError, if set, is told of an alarm, and of each failure in the background. It must not call the Client.
	OnError func(error)
}

// Client is safe for concurrent use, and is best shared: its transactions are then verified in common proofs.
type Client struct {
	conn    *wire.Conn
	options Options
	ledger  verify.Hash
	state   *stateFile
	// firstSeen is set if the client began with no digest to trust.
	firstSeen bool

	trusted   atomic.Pointer[verify.Digest]
	known     [256]atomic.Pointer[verify.Digest] // by block: some digests proven to be on the trusted history
	advancing turn
	alarm     atomic.Pointer[Alarm]
	alarmOnce sync.Once

	lastCommit atomic.Int64                   // the verify.Time of the latest promise
	furthest   atomic.Pointer[verify.Promise] // the one for the highest block
	pending    pending

	stop       context.CancelFunc
	background sync.WaitGroup
	closeOnce  sync.Once
}

// Open returns a Client for a PostgreSQL URL, which may list several nodes. It needs the server only if it has no digest
// to trust yet, or two to reconcile. If its state holds an alarm, Open succeeds, and Err and every call return that.
func Open(ctx context.Context, url string, o Options) (_ *Client, err error) {
	if o.Key != nil && len(o.Key) != ed25519.PrivateKeySize {
		return nil, errors.New("the signing key is not an Ed25519 private key")
	}
	c := &Client{options: o, advancing: newTurn()}
	c.pending.verifying = newTurn()
	if c.conn, err = wire.Dial(url); err != nil {
		return nil, err
	}
	if err := c.load(ctx); err != nil {
		return nil, errors.Join(err, c.release())
	}
	ctx, c.stop = context.WithCancel(context.WithoutCancel(ctx))
	c.background.Go(func() { c.verifyInBackground(ctx) })
	if o.Auditor != "" {
		c.background.Go(func() { c.auditInBackground(ctx) })
	}
	return c, nil
}

// load settles which digest is trusted, and takes up the promises that an earlier run left.
func (c *Client) load(ctx context.Context) (err error) {
	var saved savedState
	if c.state, saved, err = openState(c.options.StateFile); err != nil {
		return err
	}
	none, given, first := verify.Digest{}, c.options.Trust, saved.trusted
	if given != none {
		if err := given.CheckSignature(); err != nil {
			return err
		}
	}
	if first == none {
		if first = given; first == none {
			if first, err = c.conn.Digest(ctx); err != nil {
				return err
			}
			c.firstSeen = true
		}
		if err := c.state.save(savedState{trusted: first}); err != nil {
			return err
		}
	}
	c.ledger = first.Ledger.ID()
	c.trusted.Store(&first)
	c.remember(first)
	if saved.alarm != "" {
		c.alarm.Store(&Alarm{Reason: saved.alarm, File: c.state.evidencePath()})
		return nil
	}
	if err := c.pending.restore(c.options.StateFile); err != nil || given == none {
		return err
	}
	if given.Ledger != first.Ledger {
		return fmt.Errorf("%w: the digest to trust is from another ledger than the one in %s", verify.ErrEvidence, c.options.StateFile)
	}
	if err := c.link(ctx, given); c.Err() == nil {
		return err
	}
	return nil
}

// Trusted returns the trusted digest.
func (c *Client) Trusted() verify.Digest { return *c.trusted.Load() }

// TrustsFirstSeen reports whether the client began with no digest, and so took the server's.
func (c *Client) TrustsFirstSeen() bool { return c.firstSeen }

// Err returns the *Alarm that has shut the client, or nil.
func (c *Client) Err() error {
	if alarm := c.alarm.Load(); alarm != nil {
		return alarm
	}
	return nil
}

// UnverifiedConn returns the connections to the server. Nothing that is read from them is checked.
func (c *Client) UnverifiedConn() *wire.Conn { return c.conn }

// Close verifies what is pending, tells the auditor, and closes the connections. Promises that it could not verify stay
// on disk for the next Open.
func (c *Client) Close(ctx context.Context) (err error) {
	c.closeOnce.Do(func() {
		c.stop()
		c.background.Wait()
		if err = c.Flush(ctx); err == nil && c.options.Auditor != "" {
			_, err = c.Audit(ctx)
		}
		err = errors.Join(err, c.release())
	})
	return err
}

func (c *Client) release() error {
	c.conn.Close()
	return errors.Join(c.pending.close(), c.state.close())
}

func (c *Client) report(err error) {
	if c.options.OnError != nil {
		c.options.OnError(err)
	}
}

// repeat does work at an interval until ctx ends or the client is shut. It reports the first error of each run of them.
func (c *Client) repeat(ctx context.Context, interval time.Duration, work func() error) {
	ticker := time.NewTicker(interval)
	defer ticker.Stop()
	for failing := false; c.Err() == nil; {
		select {
		case <-ctx.Done():
			return
		case <-ticker.C:
		}
		err := work()
		if err != nil && !failing && ctx.Err() == nil && c.Err() == nil {
			c.report(err)
		}
		failing = err != nil
	}
}

// turn is a mutex whose waiters can be cancelled, for work that waits on the network.
type turn chan struct{}

func newTurn() turn { return make(turn, 1) }

func (t turn) take(ctx context.Context) error {
	select {
	case t <- struct{}{}:
		return nil
	case <-ctx.Done():
		return context.Cause(ctx)
	}
}

func (t turn) give() { <-t }
