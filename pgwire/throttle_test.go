package pgwire

import (
	"net/netip"
	"testing"
	"time"
)

func TestFailuresSlowEveryVerdictForAWhile(t *testing.T) {
	var th throttle
	now, from := time.Now(), netip.MustParseAddr("192.0.2.1")
	check := func(failed bool, want time.Duration) {
		t.Helper()
		if got := th.delay(now, from, "ann", failed); got != want {
			t.Fatalf("the delay is %v, want %v", got, want)
		}
	}
	check(false, 0)
	check(true, failureDelay)
	check(true, 2*failureDelay)
	check(false, 2*failureDelay)
	for range 100 {
		th.delay(now, from, "ann", true)
	}
	check(false, longestDelay)
	now = now.Add(longestDelay)
	check(false, 0)
}
