package shard

import (
	"slices"

	"github.com/glassdb/glassdb/verify"
)

// followerCanRead reports whether the entries applied so far fix the wanted part of the state at a time. A leader gives
// each attempt a later time than any entry before it, so once the clock has reached the time, only attempts that are
// prepared already can still commit below it. A follower does not wait for those, since it may be cut off.
func (r *Replica) followerCanRead(at verify.Time, touches func(*attempt) bool) bool {
	return !r.stopped && at <= r.clock && !slices.ContainsFunc(r.held, func(a *attempt) bool {
		return a.tx.Time <= at && touches(a)
	})
}
