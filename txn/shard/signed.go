package shard

import (
	"context"
	"slices"
	"sync"
	"time"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

const (
	signedLifetime = verify.Time(txn.MaxSignedLifetime / time.Microsecond)
	// generationSpan is how long one generation of ids is added to.
	generationSpan = signedLifetime / 10
)

// usedIDs is the transaction ids that a signed transaction must not take: those of signed ones that have not expired,
// and all in unsealed blocks, since a block cannot hold an id twice. The ledger has them, so no checkpoint does.
type usedIDs struct {
	unsealed    map[verify.TxID]struct{}
	generations []generation
	// Ids of transactions that expire before dropped may be gone.
	dropped verify.Time

	loading sync.Mutex // guards loaded, and is taken before the replica's lock
	loaded  bool
}

// generation is ids that are dropped together.
type generation struct {
	ids            map[verify.TxID]struct{}
	began, expires verify.Time
}

func (u *usedIDs) add(a *attempt) {
	u.unsealed[a.tx.ID] = struct{}{}
	for len(u.generations) > 0 && u.generations[0].expires < a.tx.Time {
		u.dropped = max(u.dropped, u.generations[0].expires+1)
		u.generations = slices.Delete(u.generations, 0, 1)
	}
	if !a.signed() {
		return
	}
	if n := len(u.generations); n == 0 || a.tx.Time > u.generations[n-1].began+generationSpan {
		u.generations = append(u.generations, generation{ids: map[verify.TxID]struct{}{}, began: a.tx.Time})
	}
	g := &u.generations[len(u.generations)-1]
	g.ids[a.tx.ID], g.expires = struct{}{}, max(g.expires, a.expires)
}

func (u *usedIDs) seal(commits []*attempt) {
	for _, a := range commits {
		delete(u.unsealed, a.tx.ID)
	}
}

func (u *usedIDs) has(id verify.TxID) bool {
	_, used := u.unsealed[id]
	for i := 0; !used && i < len(u.generations); i++ {
		_, used = u.generations[i].ids[id]
	}
	return used
}

// checkSigned returns the verdict that refuses a signed attempt, or 0.
func (r *Replica) checkSigned(a *attempt) Verdict {
	if r.ids.has(a.tx.ID) {
		return Replayed
	}
	for _, other := range r.held {
		if other.tx.ID == a.tx.ID && other.prepare {
			return Busy // it may be an earlier attempt of this very commit
		} else if other.tx.ID == a.tx.ID {
			return Replayed
		}
	}
	if a.expires < max(a.tx.Time, r.ids.dropped) || a.expires > a.tx.Time+signedLifetime {
		return Expired
	}
	return 0
}

// loadSignedIDs reads the ids that were sealed before this replica opened. Only the first signed commit pays for it.
func (r *Replica) loadSignedIDs(ctx context.Context) error {
	r.ids.loading.Lock()
	defer r.ids.loading.Unlock()
	if r.ids.loaded {
		return nil
	}
	now := r.now()
	g := generation{ids: map[verify.TxID]struct{}{}}
	for number := r.base; number > 0; number-- {
		b, err := r.Block(ctx, number, false)
		if err != nil {
			return err
		}
		if b.Time+signedLifetime < now {
			break
		}
		for i := range b.Txs {
			if tx := &b.Txs[i]; tx.Signer != (verify.PublicKey{}) {
				g.ids[tx.ID], g.expires = struct{}{}, max(g.expires, tx.Time+signedLifetime)
			}
		}
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	r.ids.generations = slices.Insert(r.ids.generations, 0, g)
	r.ids.dropped, r.ids.loaded = max(r.ids.dropped, now), true
	return nil
}
