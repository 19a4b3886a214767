package cluster

import (
	"context"
	"errors"
	"fmt"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/txntest"
	"github.com/glassdb/glassdb/verify"
)

// counters are one key on each of three shards, which every bump raises together.
var counters = func() (keys [DefaultShards][]byte) {
	for n := 0; keys[0] == nil || keys[1] == nil || keys[2] == nil; n++ {
		key := txntest.Key(77, n)
		keys[verify.ShardOf(key, len(keys))] = key
	}
	return keys
}()

// readCounters fails unless all are equal.
func readCounters(ctx context.Context, r txn.Reader) (count int, _ error) {
	for i, key := range counters {
		value, _, err := r.Get(ctx, key)
		if err != nil {
			return 0, err
		}
		if i > 0 && len(value) != count {
			return 0, fmt.Errorf("a transaction is torn: shard 0 counts %d, and shard %d counts %d", count, i, len(value))
		}
		count = len(value)
	}
	return count, nil
}

// bump raises the counters in one transaction, and returns their new value. It retries conflicts only.
func bump(ctx context.Context, store txn.Store) (count int, err error) {
	_, err = txntest.Update(ctx, store, func(tx txn.Tx) (err error) {
		count, err = readCounters(ctx, tx)
		for _, key := range counters {
			err = errors.Join(err, tx.Put(key, make([]byte, count+1)))
		}
		return err
	})
	return count + 1, err
}

// bumpWithin bumps on a machine, and fails the test if that fails or takes too much simulated time.
func (m *machine) bumpWithin(limit time.Duration) int {
	m.t.Helper()
	node := m.node()
	start := time.Now()
	count, err := bump(m.context(time.Minute), node)
	if m.check(err); time.Since(start) > limit {
		m.t.Fatalf("a commit on %s took %v, which is more than %v", m.address, time.Since(start), limit)
	}
	return count
}

func (m *machine) bumpTimes(times int) (count int) {
	m.t.Helper()
	for range times {
		count = m.bumpWithin(time.Minute)
	}
	return count
}

// checkReplicas waits until every replica has the newest block, and compares what each has built by itself.
func (w *world) checkReplicas() verify.Digest {
	w.t.Helper()
	running, ctx := w.running(), w.context(2*time.Minute)
	newest, err := running[0].node.Digest(ctx)
	w.check(err)
	heads, err := running[0].node.Heads(ctx, newest.Block)
	w.check(err)
	for _, p := range running {
		for group, place := range p.node.atlas.Map().Groups {
			if group == 0 || place.On(p.node.id) == 0 {
				continue
			}
			w.await(30*time.Second, fmt.Sprintf("%s seals block %d of shard %d", p.port.address, newest.Block, group-1), func() bool {
				own := p.node.host.Enter(peer.Group(group))
				if own == nil {
					return false
				}
				defer own.Leave()
				built, err := own.Shard.Ledger().Heads(ctx, newest.Block, newest.Block)
				if err == nil && built[0] != heads[group-1] { // its upper root covers every earlier block
					w.t.Fatalf("%s built %+v, not %+v", p.port.address, built[0], heads[group-1])
				}
				return err == nil
			})
		}
		if got, err := p.node.DigestAt(ctx, newest.Block); got != newest {
			w.t.Fatalf("%s has another digest of block %d: %v", p.port.address, newest.Block, err)
		}
		w.check(p.node.Err())
	}
	return newest
}

// checkExtends has a node prove that its history extends a digest.
func (w *world) checkExtends(n *Node, trusted verify.Digest) {
	w.t.Helper()
	_, err := txntest.Prove(w.context(time.Minute), n, trusted, verify.Question{Kind: verify.AppendOnly})
	w.check(err)
}
