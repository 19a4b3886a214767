package shard

import (
	"context"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// memoryLog makes every proposal durable, in order.
type memoryLog struct {
	proposed chan []byte
	mu       sync.Mutex
	entries  [][]byte // from index 1
}

func (l *memoryLog) Propose(_ uint64, entry []byte) { l.proposed <- entry }
func (l *memoryLog) Barrier(context.Context) error  { return nil }

func (l *memoryLog) all() [][]byte {
	l.mu.Lock()
	defer l.mu.Unlock()
	return slices.Clone(l.entries)
}

// rig is two shards, with the test as their coordinator. Its time is synctest's.
type rig struct {
	*testing.T
	shards   [2]*Replica
	logs     [2]*memoryLog
	attempts byte
}

var rigIdentity = verify.Identity{Shards: 2}

func withRig(t *testing.T, test func(*rig)) {
	synctest.Test(t, func(t *testing.T) {
		g, db := &rig{T: t}, newDB(t)
		for i := range g.shards {
			log := &memoryLog{proposed: make(chan []byte, 1024)}
			g.logs[i], g.shards[i] = log, g.open(db, i, log)
			go func() {
				for {
					select {
					case entry := <-log.proposed:
						log.mu.Lock()
						log.entries = append(log.entries, entry)
						log.mu.Unlock()
						if err := g.shards[i].Apply(uint64(len(log.entries)), entry); err != nil && t.Context().Err() == nil {
							t.Error(err)
						}
					case <-t.Context().Done():
						return
					}
				}
			}()
		}
		for _, r := range g.shards {
			r.Lead(1)
		}
		test(g)
	})
}

func must[T any](v T, err error) T {
	if err != nil {
		panic(err)
	}
	return v
}

func newDB(t *testing.T) *ledger.DB {
	db := must(ledger.Open("db", ledger.Options{FS: vfs.NewMem(), CacheSize: 8 << 20}))
	t.Cleanup(func() { _ = db.Close() })
	return db
}

func (g *rig) open(db *ledger.DB, shard int, log Log) *Replica {
	r := must(Open(Config{DB: db, Identity: rigIdentity, Shard: shard, Log: log, Peer: func(i int) Service { return g.shards[i] }}))
	g.Cleanup(func() { _ = r.Close() })
	return r
}

// keyOn returns a shard's nth key.
func keyOn(shard, n int) []byte {
	for i := 0; ; i++ {
		if key := []byte{byte(verify.RowSpace), byte(i >> 8), byte(i)}; verify.ShardOf(key, 2) == shard {
			if n--; n < 0 {
				return key
			}
		}
	}
}

// parts returns a new attempt that sets the nth key of each shard. Shard 0 is its home.
func (g *rig) parts(n int, value string) (home, other CommitRequest) {
	g.attempts++
	now := verify.TimeOf(time.Now())
	home = CommitRequest{Attempt: Attempt{attemptID{g.attempts}, now}, Work: Work{now, attemptID{g.attempts}}}
	home.Tx = verify.Tx{ID: verify.TxID{g.attempts}, Time: now, Shards: []int{0, 1}}
	other, home.Others = home, []int{1}
	home.Tx.Writes = []verify.Write{{Key: keyOn(0, n), Value: []byte(value)}}
	other.Tx.Writes = []verify.Write{{Key: keyOn(1, n), Value: []byte(value)}}
	return home, other
}

// alone returns a new attempt that sets the nth key of one shard.
func (g *rig) alone(shard, n int, value string) CommitRequest {
	_, q := g.parts(n, value)
	q.Home, q.Tx.Shards, q.Tx.Writes[0].Key = shard, []int{shard}, keyOn(shard, n)
	return q
}

func (g *rig) commit(shard int, q CommitRequest, want Verdict) Outcome {
	g.Helper()
	outcome := must(g.shards[shard].Commit(g.Context(), q))
	if outcome.Verdict != want {
		g.Fatalf("got verdict %d, want %d", outcome.Verdict, want)
	}
	return outcome
}

// decide commits at the home what the other shard has prepared.
func (g *rig) decide(home CommitRequest, vote Outcome, want Verdict) Outcome {
	g.Helper()
	home.Tx.Time, home.Block = vote.Time, vote.Block
	return g.commit(0, home, want)
}

// wantValue reads the nth key of a shard at the newest snapshot.
func (g *rig) wantValue(shard, n int, want string) {
	g.Helper()
	at := AtTime(must(g.shards[shard].survey(g.Context())).Time)
	if got := must(g.shards[shard].Get(g.Context(), GetRequest{keyOn(shard, n), at})).Value; string(got) != want {
		g.Fatalf("got %q, want %q", got, want)
	}
}
