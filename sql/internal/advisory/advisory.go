// Package advisory is the locks that applications take by number, as with pg_advisory_lock.
//
// They mean nothing to the database, live in one server's memory, and end with
// the connection or transaction that took them. Waiters are served in order,
// and one whose wait would close a cycle is refused.
package advisory

import (
	"context"
	"slices"
	"sync"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// MaxHeld is how many locks one connection may hold.
const MaxHeld = 10_000

// Key names a lock. A pair of 32-bit numbers never names the same lock as one of 64 bits.
type Key struct {
	Number int64
	Pair   bool
}

// Request is a way of holding a lock.
type Request struct {
	Key
	Shared      bool
	Transaction bool // it ends with the transaction
}

// Table is a server's locks. Its zero value is ready.
type Table struct {
	mu    sync.Mutex
	locks map[Key]*lock
}

type lock struct {
	granted, waiting []*claim
}

type claim struct {
	Request
	holder *Holder
	serial int
	ready  chan struct{} // closed when a waiting claim is granted
}

func (c *claim) excludes(other *claim) bool {
	return c.holder != other.holder && (!c.Shared || !other.Shared)
}

// Holder is one connection's locks. One goroutine uses it at a time.
type Holder struct {
	Table *Table

	held     []*claim
	serial   int
	waitsFor *claim // guarded by Table.mu
}

// blockers returns the claims that c must wait for.
func (l *lock) blockers(c *claim) []*claim {
	ahead := l.waiting
	if i := slices.Index(ahead, c); i >= 0 {
		ahead = ahead[:i]
	}
	if slices.ContainsFunc(l.granted, func(g *claim) bool { return g.holder == c.holder }) {
		ahead = nil // they may be waiting for this very holder
	}
	return slices.DeleteFunc(slices.Concat(l.granted, ahead), func(other *claim) bool { return !c.excludes(other) })
}

// waitsOn reports whether a claim waits, at any remove, for a holder.
func (t *Table) waitsOn(c *claim, holder *Holder, seen map[*Holder]bool) bool {
	for _, blocker := range t.locks[c.Key].blockers(c) {
		h := blocker.holder
		if h == holder {
			return true
		}
		if !seen[h] && h.waitsFor != nil {
			if seen[h] = true; t.waitsOn(h.waitsFor, holder, seen) {
				return true
			}
		}
	}
	return false
}

// enter grants a claim, or if it may wait, queues it.
func (t *Table) enter(c *claim, wait bool) (granted bool, err error) {
	t.mu.Lock()
	defer t.mu.Unlock()
	if t.locks == nil {
		t.locks = map[Key]*lock{}
	}
	l := t.locks[c.Key]
	if l == nil {
		l = &lock{}
		t.locks[c.Key] = l
	}
	switch {
	case len(l.blockers(c)) == 0:
		l.granted = append(l.granted, c)
		return true, nil
	case !wait:
	case t.waitsOn(c, c.holder, map[*Holder]bool{}):
		return false, sqlerr.New(sqlerr.DeadlockDetected, "deadlock detected")
	default:
		c.ready, c.holder.waitsFor, l.waiting = make(chan struct{}), c, append(l.waiting, c)
	}
	return false, nil
}

// leave withdraws a claim, granted or waiting, and grants what that frees.
func (t *Table) leave(c *claim) {
	t.mu.Lock()
	defer t.mu.Unlock()
	l, isC := t.locks[c.Key], func(other *claim) bool { return other == c }
	l.granted, l.waiting, c.holder.waitsFor = slices.DeleteFunc(l.granted, isC), slices.DeleteFunc(l.waiting, isC), nil
	for i := 0; i < len(l.waiting); i++ {
		if next := l.waiting[i]; len(l.blockers(next)) == 0 {
			l.granted, l.waiting, next.holder.waitsFor = append(l.granted, next), slices.Delete(l.waiting, i, i+1), nil
			close(next.ready)
			i--
		}
	}
	if len(l.granted) == 0 {
		delete(t.locks, c.Key)
	}
}

// Lock takes a lock, and reports whether it did. If told to, it waits until ctx ends.
func (h *Holder) Lock(ctx context.Context, r Request, wait bool) (bool, error) {
	if len(h.held) == MaxHeld {
		return false, sqlerr.New(sqlerr.OutOfMemory, "a connection can hold at most %d advisory locks", MaxHeld)
	}
	h.serial++
	c := &claim{Request: r, holder: h, serial: h.serial}
	granted, err := h.Table.enter(c, wait)
	if err != nil || !granted && !wait {
		return false, err
	}
	if !granted {
		select {
		case <-c.ready:
		case <-ctx.Done():
			h.Table.leave(c)
			return false, context.Cause(ctx)
		}
	}
	h.held = append(h.held, c)
	return true, nil
}

// Unlock undoes one Lock of the same request, and reports whether there was one.
func (h *Holder) Unlock(r Request) bool {
	i := slices.IndexFunc(h.held, func(c *claim) bool { return c.Request == r })
	if i >= 0 {
		h.Table.leave(h.held[i])
		h.held = slices.Delete(h.held, i, i+1)
	}
	return i >= 0
}

// Mark returns a point that ReleaseTransaction can go back to.
func (h *Holder) Mark() int { return h.serial }

// ReleaseTransaction releases the transaction's locks taken since a mark; with 0, all of them.
func (h *Holder) ReleaseTransaction(mark int) { h.release(true, mark) }

// ReleaseSession releases every lock that is not the transaction's.
func (h *Holder) ReleaseSession() { h.release(false, 0) }

func (h *Holder) release(transaction bool, mark int) {
	h.held = slices.DeleteFunc(h.held, func(c *claim) bool {
		ends := c.Transaction == transaction && c.serial > mark
		if ends {
			h.Table.leave(c)
		}
		return ends
	})
}
