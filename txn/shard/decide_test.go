package shard

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/glassdb/glassdb/verify"
)

func TestADeadCoordinatorBlocksNobodyForLong(t *testing.T) {
	withRig(t, func(g *rig) {
		undecided, other := g.parts(0, "undecided")
		late := g.commit(1, other, Prepared)
		decided, other := g.parts(1, "decided")
		g.decide(decided, g.commit(1, other, Prepared), Committed)
		g.commit(1, g.alone(1, 0, "next"), Busy)

		start := time.Now()
		g.wantValue(1, 1, "decided")
		g.wantValue(1, 0, "")
		if waited := time.Since(start); waited > 2*time.Second {
			g.Fatalf("a read waited %v", waited)
		}
		g.commit(1, g.alone(1, 0, "next"), Committed)
		g.decide(undecided, late, Aborted)
	})
}

func TestASlowCoordinatorThatShowsLifeKeepsItsAttempt(t *testing.T) {
	withRig(t, func(g *rig) {
		home, other := g.parts(0, "slow")
		vote := g.commit(1, other, Prepared)
		for range 3 * keepDecisions / KeepAliveInterval {
			time.Sleep(KeepAliveInterval)
			must(g.shards[0].Settle(g.Context(), SettleRequest{home.Attempt, KeepAlive}))
			g.commit(0, g.alone(0, 1, "meanwhile"), Committed)
		}
		g.decide(home, vote, Committed)
		g.wantValue(1, 0, "slow")
	})
}

func TestARepeatedCallNeverActsTwice(t *testing.T) {
	withRig(t, func(g *rig) {
		home, other := g.parts(0, "once")
		vote := g.commit(1, other, Prepared)
		g.commit(1, other, Prepared)
		refused := g.alone(1, 0, "refused")
		g.commit(1, refused, Busy)
		first := g.decide(home, vote, Committed)
		if again := g.decide(home, vote, Committed); again.Time != first.Time {
			g.Fatalf("it committed at %d and at %d", first.Time, again.Time)
		}
		g.wantValue(1, 0, "once")
		g.commit(1, other, Committed)
		g.commit(1, refused, Aborted)

		g.commit(1, g.alone(1, 0, "later"), Committed)
		time.Sleep(4 * keepDecisions)
		g.decide(home, vote, Forgotten)
		g.commit(1, other, Forgotten)
		g.commit(1, refused, Forgotten)
		g.wantValue(1, 0, "later")
		for i, r := range g.shards {
			if done, all := r.Checkpoint().Index, len(g.logs[i].all()); done != uint64(all) {
				g.Fatalf("shard %d still needs its log from %d of %d", i, done, all)
			}
		}
	})
}

func TestAPreparedAttemptHoldsItsReadsAcrossLeaders(t *testing.T) {
	withRig(t, func(g *rig) {
		home, other := g.parts(0, "x")
		other.Reads = []verify.Span{verify.KeySpan(keyOn(1, 1))}
		vote := g.commit(1, other, Prepared)
		must(g.shards[0].Settle(g.Context(), SettleRequest{home.Attempt, KeepAlive}))
		g.shards[1].Follow()
		if _, err := g.shards[1].Commit(g.Context(), other); !errors.Is(err, ErrNotLeader) {
			g.Fatalf("a follower answered with %v", err)
		}
		g.shards[1].Lead(2)
		g.commit(1, g.alone(1, 1, "y"), Busy)
		g.commit(1, g.alone(1, 2, "y"), Committed)
		g.decide(home, vote, Committed)
	})
}

func TestANewLeaderCommitsAboveTheSnapshotsOfTheOldOne(t *testing.T) {
	withRig(t, func(g *rig) {
		fast := g.alone(0, 0, "from a clock that is fast")
		fast.Tx.Time += verify.Time(time.Hour.Microseconds())
		snapshot := g.commit(0, fast, Committed).Time
		g.wantValue(1, 0, "")
		g.shards[1].Lead(2)
		if at := g.commit(1, g.alone(1, 0, "x"), Committed).Time; at <= snapshot {
			g.Fatalf("it committed at %d, but was read as absent at %d", at, snapshot)
		}
	})
}

func TestABlockWaitsForWhatWasPreparedInIt(t *testing.T) {
	withRig(t, func(g *rig) {
		home, other := g.parts(0, "straddles")
		vote := g.commit(1, other, Prepared)
		time.Sleep(time.Millisecond)
		g.commit(1, g.alone(1, 1, "later, but in the earlier block"), Committed)
		must(g.shards[0].Seal(g.Context(), SealRequest{Block: 1}))
		ctx, cancel := context.WithTimeout(g.Context(), KeepAliveInterval)
		defer cancel()
		if _, err := g.shards[1].Seal(ctx, SealRequest{Block: 1}); !errors.Is(err, context.DeadlineExceeded) {
			g.Fatalf("sealing ended with %v", err)
		}
		outcome := Outcome{Verdict: Committed, Time: vote.Time, Block: 2}
		if err := g.shards[1].Resolve(g.Context(), ResolveRequest{home.Attempt, outcome}); err != nil {
			g.Fatal(err)
		}
		heads := must(g.shards[1].Heads(g.Context(), 1, 2))
		if heads[0].TxCount != 1 || heads[1].TxCount != 1 || heads[0].Settled != vote.Time-1 {
			g.Fatalf("it committed at %d, and the headers are %+v", vote.Time, heads)
		}
	})
}

// Whichever checkpoint a replica starts from, and however far its ledger is ahead of that, it must end at the same root.
func TestEveryCheckpointReplaysToTheSameRoot(t *testing.T) {
	withRig(t, func(g *rig) {
		leader := g.shards[1]
		checkpoints := []Checkpoint{leader.Checkpoint()}
		var finish func()
		for i := range 40 {
			home, other := g.parts(i, strings.Repeat("x", i%10/9*2*pieceSize))
			vote := g.commit(1, other, Prepared)
			if finish != nil {
				finish() // so that some attempt is always prepared
			}
			finish = func() {
				outcome := Outcome{Verdict: Aborted}
				if i%4 > 0 {
					outcome = g.decide(home, vote, Committed)
				}
				_ = leader.Resolve(g.Context(), ResolveRequest{home.Attempt, outcome})
			}
			for range 2 {
				must(g.shards[0].Settle(g.Context(), SettleRequest{home.Attempt, KeepAlive}))
				g.commit(1, g.alone(1, 100, "alone"), Committed)
				time.Sleep(KeepAliveInterval)
			}
			if p := leader.Checkpoint(); p.Index > checkpoints[len(checkpoints)-1].Index {
				checkpoints = append(checkpoints, p)
			}
		}
		finish()
		time.Sleep(time.Second)
		want, entries := leader.Ledger().Last(), g.logs[1].all()
		if len(checkpoints) < 3 {
			g.Fatalf("there are only %d checkpoints", len(checkpoints))
		}
		for _, p := range checkpoints {
			for _, ahead := range []uint64{0, 3} {
				db := newDB(g.T)
				copied := must(db.Shard(rigIdentity, 1))
				for number := range min(p.Block+ahead, want.Block) {
					must(copied.Append(must(leader.Block(g.Context(), number+1, true))))
				}
				_ = Install(db.Pebble(), 1, p)
				follower := g.open(db, 1, nil)
				for i, entry := range entries[p.Index:] {
					if err := follower.Apply(p.Index+1+uint64(i), entry); err != nil {
						g.Fatal(err)
					}
				}
				synctest.Wait()
				if got := follower.Ledger().Last(); got != want {
					g.Fatalf("from index %d, %d blocks ahead: got %+v, want %+v", p.Index, ahead, got, want)
				}
			}
		}
	})
}

func TestYoungerWorkYieldsToATurnUntilItsLeaseEnds(t *testing.T) {
	withRig(t, func(g *rig) {
		older := g.alone(0, 0, "older")
		time.Sleep(time.Millisecond)
		keys := []verify.Span{verify.KeySpan(keyOn(0, 0))}
		turn := TurnRequest{Work: Work{Since: verify.TimeOf(time.Now()) - 1}, Reads: keys, Writes: keys, Lease: time.Second}
		if err := g.shards[0].Turn(g.Context(), turn); err != nil {
			g.Fatal(err)
		}
		g.commit(0, g.alone(0, 0, "younger"), Busy)
		g.commit(0, g.alone(0, 1, "elsewhere"), Committed)
		g.commit(0, older, Committed)
		time.Sleep(turn.Lease + time.Millisecond)
		g.commit(0, g.alone(0, 0, "younger"), Committed)
	})
}
