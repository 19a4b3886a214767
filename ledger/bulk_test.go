package ledger_test

import (
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// A block this large is built on two cores and ingested, not committed as a batch.
func TestBulkBlockIsWholeFreshAndDurable(t *testing.T) {
	const rows = 132_000
	disk := vfs.NewCrashableMem()
	db, err := ledger.Open("ledger", ledger.Options{FS: disk, CacheSize: 32 << 20})
	must(t, err)
	defer db.Close()
	w := newWorldOn(t, db, 1, 1)
	w.commit(put(7, "cached"), put(8, "cached"), put(rows+1, "beyond"))
	w.seal()
	var writes []verify.Write
	for id := range rows {
		writes = append(writes, put(id, "loaded"))
	}
	w.commit(writes...)
	w.commit(put(7, "twice in the block"), remove(9))
	trusted := w.seal()

	history := rowsOf(between(6, 10))
	history.Kind = verify.History
	for _, c := range []struct {
		q    verify.Question
		want []verify.Version
	}{
		{rowOf(8), w.state(between(8, 9), ledger.Everything)},
		{history, newestFirst(w.history(between(6, 10), ledger.Everything, 0))},
	} {
		if got, err := check(trusted, c.q, w.prove(c.q)); err != nil || !sameVersions(got, c.want) {
			t.Errorf("%+v: proved %v, %v", c.q, got, err)
		}
	}

	// The blocks before it were never synced by their own appends.
	w.db, err = ledger.Open("ledger", ledger.Options{FS: disk.CrashClone(vfs.CrashCloneCfg{})})
	must(t, err)
	defer w.db.Close()
	must(t, checkShard(w))
	survivor, err := w.db.Copy(w.id)
	must(t, err)
	must(t, survivor.Confirm(trusted))
}
