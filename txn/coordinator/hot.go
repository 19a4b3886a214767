package coordinator

import (
	"hash/maphash"
	"slices"
	"sync"
	"sync/atomic"
	"time"
)

const (
	// A key is hot after so many conflicts, until coolDown passes with neither a conflict nor a wait.
	hotConflicts = 8
	coolDown     = 2 * time.Second
	// maxHold is how long a transaction can keep others waiting at a hot key, since its client may be idle.
	maxHold = 100 * time.Millisecond
)

// hotKeys finds the keys at which transactions keep colliding, and lines writers up at them. A transaction of several
// statements cannot be run again by the server, so it does better to wait than to lose. Like turns, this only decides
// who goes first.
type hotKeys struct {
	seed  maphash.Seed
	heats [1 << 12]heat // by a hash of the key

	mu    sync.Mutex
	lines map[uint64]*line // by the same hash
}

type heat struct {
	hash      atomic.Uint64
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

func (h *hotKeys) heatOf(key []byte) (uint64, *heat) {
	hash := maphash.Bytes(h.seed, key)
	return hash, &h.heats[hash%uint64(len(h.heats))]
}

func (h *heat) warm(now time.Time) bool { return now.UnixNano()-h.last.Load() < int64(coolDown) }

func (h *hotKeys) noteConflict(key []byte) {
	now := time.Now()
	hash, heat := h.heatOf(key)
	if heat.hash.Swap(hash) != hash || !heat.warm(now) {
		heat.conflicts.Store(0)
	}
	heat.conflicts.Add(1)
	heat.last.Store(now.UnixNano())
}

func (h *hotKeys) isHot(key []byte) bool {
	hash, heat := h.heatOf(key)
	return heat.hash.Load() == hash && heat.conflicts.Load() >= hotConflicts && heat.warm(time.Now())
}

// join waits until p is first at a key, or until cancelled. It does not wait where that would close a circle.
func (h *hotKeys) join(p *place, key []byte, cancelled <-chan struct{}) {
	hash, heat := h.heatOf(key)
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
	heat.last.Store(time.Now().UnixNano())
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
