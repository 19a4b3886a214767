package pgwire

import (
	"context"
	"hash/maphash"
	"net/netip"
	"sync"
	"time"
)

const (
	failureDelay = 250 * time.Millisecond
	longestDelay = 3 * time.Second
)

// throttle slows password guessing. Each failure pushes back the verdicts for its address and role, right ones too:
// otherwise a guesser could take the lack of a quick yes for a no. The table is fixed, so it cannot be made to grow.
type throttle struct {
	mu    sync.Mutex
	until [4096]time.Time
}

var throttleSeed = maphash.MakeSeed()

// delay notes an attempt, and returns how long its verdict must wait.
func (t *throttle) delay(now time.Time, address netip.Addr, role string, failed bool) time.Duration {
	type source struct {
		address netip.Addr
		role    string
	}
	t.mu.Lock()
	defer t.mu.Unlock()
	until := &t.until[maphash.Comparable(throttleSeed, source{address, role})%uint64(len(t.until))]
	delay := max(0, until.Sub(now))
	if failed {
		delay = min(delay+failureDelay, longestDelay)
		*until = now.Add(delay)
	}
	return delay
}

// wait holds a verdict back, and reports false if ctx ended first.
func (t *throttle) wait(ctx context.Context, address netip.Addr, role string, failed bool) bool {
	delay := t.delay(time.Now(), address, role, failed)
	if delay == 0 {
		return true
	}
	select {
	case <-time.After(delay):
		return true
	case <-ctx.Done():
		return false
	}
}
