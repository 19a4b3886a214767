package shard

import (
	"cmp"
	"context"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

var wholeCatalog = verify.Span{Start: []byte{byte(verify.CatalogSpace)}, End: []byte{byte(verify.RowSpace)}}

// catalogTimes says when the catalog changed.
type catalogTimes struct {
	last ledger.Cut
	// past remembers some answers, since finding one reads the whole catalog.
	past [16]catalogSpell
	next int
}

// catalogSpell is a stretch of history, from one change of the catalog, that has no other.
type catalogSpell struct{ change, until ledger.Cut }

func includes(outer, inner ledger.Cut) bool {
	return inner.Block <= outer.Block && inner.Time <= outer.Time
}

// Catalog implements Service.
func (r *Replica) Catalog(ctx context.Context, q CatalogRequest) (CatalogReply, error) {
	r.mu.Lock()
	err := r.settle(ctx, q.At, (*attempt).writesCatalog)
	change, known := r.knownCatalogChange(q.At)
	r.mu.Unlock()
	if err != nil || known {
		return CatalogReply{change.Time}, err
	}
	if change, err = r.storedCatalogChange(q.At); err != nil {
		return CatalogReply{}, err
	}
	r.mu.Lock()
	defer r.mu.Unlock()
	c := &r.catalog
	c.past[c.next], c.next = catalogSpell{change, q.At}, (c.next+1)%len(c.past)
	return CatalogReply{change.Time}, nil
}

// knownCatalogChange returns the last change in a state, if memory tells.
func (r *Replica) knownCatalogChange(at ledger.Cut) (ledger.Cut, bool) {
	if includes(at, r.catalog.last) {
		return r.catalog.last, true
	}
	for _, spell := range r.catalog.past {
		if includes(at, spell.change) && includes(spell.until, at) {
			return spell.change, true
		}
	}
	for i := len(r.recent.commits) - 1; i >= 0 && !IsSealed(at); i-- {
		if a := r.recent.commits[i]; a.tx.Time <= at.Time && a.writesCatalog() {
			return ledger.Cut{Block: a.block, Time: a.tx.Time}, true
		}
	}
	return ledger.Cut{}, false
}

func (r *Replica) storedCatalogChange(at ledger.Cut) (change ledger.Cut, err error) {
	if err := r.useStorage(); err != nil {
		return change, err
	}
	defer r.storage.RUnlock()
	entries := r.ledger.Scan(wholeCatalog, at, false)
	for entries.Next() {
		if v := entries.Version(); v.Time > change.Time {
			change = ledger.Cut{Block: v.Block, Time: v.Time}
		}
	}
	return change, cmp.Or(entries.Err(), entries.Close())
}
