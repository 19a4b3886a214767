package txntest

import (
	"context"
	"fmt"
	"slices"
	"sync"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// Evidence is digests and promises that a store has handed out. It is safe for concurrent use.
type Evidence struct {
	mu       sync.Mutex
	digests  []verify.Digest
	promises []verify.Promise
}

// KeepDigest asks for the newest digest.
func (e *Evidence) KeepDigest(ctx context.Context, store txn.Store) error {
	d, err := store.Digest(ctx)
	if err != nil {
		return err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.digests = append(e.digests, d)
	return nil
}

// KeepPromise asks for a commit's promise.
func (e *Evidence) KeepPromise(ctx context.Context, r txn.Receipt) error {
	p, err := r.Promise(ctx)
	if err != nil {
		return err
	}
	e.mu.Lock()
	defer e.mu.Unlock()
	e.promises = append(e.promises, p)
	return nil
}

// Check fails unless the store proves that its history extends every digest and keeps every promise.
func (e *Evidence) Check(ctx context.Context, store txn.Store) error {
	e.mu.Lock()
	digests, promises := slices.Clone(e.digests), slices.Clone(e.promises)
	e.mu.Unlock()
	newest, err := store.Digest(ctx)
	if err != nil {
		return err
	}
	for _, d := range slices.Compact(digests) {
		q := verify.Question{Kind: verify.AppendOnly, Moment: verify.Moment{Kind: verify.AtBlock, Block: newest.Block}}
		if _, err := Prove(ctx, store, d, q); err != nil {
			return fmt.Errorf("the digest of block %d: %w", d.Block, err)
		}
	}
	if len(promises) > 0 {
		if _, err := Prove(ctx, store, newest, verify.Question{Kind: verify.Promises, Promises: promises}); err != nil {
			return fmt.Errorf("the promises: %w", err)
		}
	}
	return nil
}

// Prove asks a question, checks the proof against a trusted digest, and returns the versions that it proves.
func Prove(ctx context.Context, store txn.Store, trusted verify.Digest, q verify.Question) ([]verify.Version, error) {
	var versions []verify.Version
	checker := verify.NewChecker(trusted, q)
	for page, err := range store.Prove(ctx, q, []verify.Digest{trusted}) {
		if err != nil {
			return nil, err
		}
		checked, err := checker.Check(page.Proof)
		if err != nil {
			return nil, err
		}
		versions = append(versions, checked.Versions...)
	}
	return versions, checker.Finish()
}
