package coordinator

import (
	"hash/maphash"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/verify/row"
)

const (
	// A table or index is hot after so many conflicts, until coolDown passes without one.
	hotConflicts = 16
	coolDown     = 2 * time.Second
	// maxHold is how long a transaction can keep others waiting at a key, since its client may be idle.
	maxHold = 100 * time.Millisecond
)

// hotKeys finds the tables in which transactions keep colliding, and lines writers up at their keys. A transaction of
// several statements cannot be run again by the server, so it does better to wait than to lose. Like turns, this only
// decides who goes first.
type hotKeys struct {
	heats [1 << 10]heat // by the id of the table or index

	mu    sync.Mutex
	seed  maphash.Seed
	lines map[uint64]*line // by a hash of the key
}

type heat struct {
	conflicts atomic.Int64
	last      atomic.Int64 // in nanoseconds since 1970
}

// line is the transactions at one key. The first may go on.
type line struct {
	hash   uint64
	places []*place
	moved  time.Time
}

// place is a transaction as the lines know it. hotKeys.mu guards it.
type place struct {
	joined  []*line
	waiting *line
	called  chan struct{}
}

func (h *heat) warm() bool { return time.Now().UnixNano()-h.last.Load() < int64(coolDown) }

func (h *hotKeys) noteConflict(key []byte) {
	if id, ok := row.ObjectOf(key); ok {
		heat := &h.heats[int(id)%len(h.heats)]
		if !heat.warm() {
			heat.conflicts.Store(0)
		}
		heat.conflicts.Add(1)
		heat.last.Store(time.Now().UnixNano())
	}
}

func (h *hotKeys) isHot(key []byte) bool {
	id, ok := row.ObjectOf(key)
	heat := &h.heats[int(id)%len(h.heats)]
	return ok && heat.conflicts.Load() >= hotConflicts && heat.warm()
}

// join waits until p is first at a key, or until cancelled. It does not wait where that would close a circle.
func (h *hotKeys) join(p *place, key []byte, cancelled <-chan struct{}) {
	hash := maphash.Bytes(h.seed, key)
	h.mu.Lock()
	defer h.mu.Unlock()
	l := h.lines[hash]
	if l == nil {
		l = &line{hash: hash, moved: time.Now()}
		h.lines[hash] = l
	} else if l.waitsFor(p) {
		return
	}
	if l.places, p.joined = append(l.places, p), append(p.joined, l); len(l.places) == 1 {
		return
	}
	called := make(chan struct{})
	for p.waiting, p.called = l, called; p.waiting != nil; {
		patience := maxHold - time.Since(l.moved)
		if patience <= 0 {
			h.remove(l, l.places[0])
			continue
		}
		h.mu.Unlock()
		select {
		case <-called:
		case <-time.After(patience):
		case <-cancelled:
			h.mu.Lock()
			p.waiting = nil
			h.remove(l, p)
			return
		}
		h.mu.Lock()
	}
}

// waitsFor reports whether p is first in the line, or in a line that the first waits in, and so on.
func (l *line) waitsFor(p *place) bool {
	for ; l != nil; l = l.places[0].waiting {
		if l.places[0] == p {
			return true
		}
	}
	return false
}

func (h *hotKeys) remove(l *line, p *place) {
	i := slices.Index(l.places, p)
	if i < 0 {
		return
	}
	if l.places = slices.Delete(l.places, i, i+1); len(l.places) == 0 {
		delete(h.lines, l.hash)
	} else if i == 0 {
		l.moved, l.places[0].waiting = time.Now(), nil
		close(l.places[0].called)
	}
}

// leave takes p out of every line.
func (h *hotKeys) leave(p *place) {
	if len(p.joined) == 0 {
		return
	}
	h.mu.Lock()
	defer h.mu.Unlock()
	for _, l := range p.joined {
		h.remove(l, p)
	}
	p.joined = nil
}
