package ledger_test

import (
	"math/rand/v2"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// The values are so large that the cache keeps losing them, and some do not fit it at all. Readers then fill it beside the writer.
func TestReadsBesideAppendsAreNeverStale(t *testing.T) {
	const keys = 600
	w := newWorld(t, 1)
	w.model = nil
	var sealed [keys]atomic.Uint64 // the block of each key's last version
	var done atomic.Bool
	var readers sync.WaitGroup
	for range 3 {
		readers.Go(func() {
			for !done.Load() {
				id := rand.IntN(keys)
				floor := sealed[id].Load()
				if v, _, err := w.shards[0].Get(account(id), ledger.Everything); err != nil || v.Block < floor {
					t.Errorf("account %d: read block %d after block %d was sealed: %v", id, v.Block, floor, err)
					return
				}
			}
		})
	}
	r := rand.New(rand.NewPCG(1, 2))
	for range 120 {
		ids := r.Perm(keys)[:40]
		var writes []verify.Write
		for _, id := range ids {
			writes = append(writes, put(id, strings.Repeat("x", r.IntN(5000))))
		}
		w.commit(writes...)
		w.seal()
		for _, id := range ids {
			sealed[id].Store(w.block)
		}
	}
	done.Store(true)
	readers.Wait()
}
