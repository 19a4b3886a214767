package ledger_test

import (
	"errors"
	"io/fs"
	"math/rand/v2"
	"testing"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

const treeFile = "ledger/trees-0"

// crowdedWorld has so many shards that each moves its nodes to its file after a few blocks. Only the first is written to.
func crowdedWorld(t *testing.T, disk vfs.FS) (w *world, grow func() verify.Digest) {
	const shards = 32
	db, err := ledger.Open("ledger", ledger.Options{FS: disk, CacheSize: 8 << 20})
	must(t, err)
	w, r := newWorldOn(t, db, shards, 1), rand.New(rand.NewPCG(5, 5))
	return w, func() verify.Digest {
		var writes []verify.Write
		for id := r.IntN(64); len(writes) < 150; id += 1 + r.IntN(4) {
			if verify.ShardOf(account(id), shards) == 0 {
				writes = append(writes, put(id, "grown"))
			}
		}
		w.commit(writes...)
		return w.seal()
	}
}

func TestTreesOutlastACrashAtAnyBlock(t *testing.T) {
	disk := vfs.NewCrashableMem()
	w, grow := crowdedWorld(t, disk)
	defer w.db.Close()
	r, synced := rand.New(rand.NewPCG(6, 6)), uint64(0)
	for range 24 {
		newest := grow()
		if r.IntN(3) == 0 {
			must(t, w.db.Pebble().LogData(nil, pebble.Sync))
			synced = newest.Block
		}
		db, err := ledger.Open("ledger", ledger.Options{FS: disk.CrashClone(vfs.CrashCloneCfg{UnsyncedDataPercent: 50 * r.IntN(3), RNG: r})})
		must(t, err)
		survivor, err := db.Shard(w.id, 0)
		must(t, err)
		if survivor.Last().Block < synced {
			t.Fatalf("block %d was synced, and only %d is left", synced, survivor.Last().Block)
		}
		whole, err := w.db.Copy(w.id)
		must(t, err)
		for lost := survivor.Last().Block + 1; lost <= newest.Block; lost++ {
			block, err := whole.Shards()[0].Block(t.Context(), lost, true)
			must(t, err)
			_, err = survivor.Append(block)
			must(t, err)
		}
		if survivor.Last() != whole.Shards()[0].Last() {
			t.Fatalf("after a crash at block %d, the shard has another head", newest.Block)
		}
		must(t, errors.Join(checkShard(&world{TB: t, db: db, id: w.id}), db.Close()))
	}
	info, err := disk.Stat(treeFile)
	if must(t, err); info.Size() < 128<<10 {
		t.Errorf("the nodes did not move to their file twice: it has %d bytes", info.Size())
	}
	must(t, w.db.Pebble().Flush())
	if usage := w.db.DiskUsage(); usage < info.Size()+int64(w.db.Pebble().Metrics().Table.Local.LiveSize) {
		t.Errorf("a disk usage of %d leaves out the tables or the tree file", usage)
	}
}

func TestDamageToTheTreeFileIsFound(t *testing.T) {
	disk := vfs.NewCrashableMem()
	w, grow := crowdedWorld(t, disk)
	for range 10 {
		grow()
	}
	must(t, errors.Join(w.db.Pebble().Flush(), w.db.Close()))
	flipAt := func(at int64) func(vfs.FS) error {
		return func(disk vfs.FS) error {
			f, err := disk.OpenReadWrite(treeFile, vfs.WriteCategoryUnspecified)
			must(t, err)
			b := []byte{0}
			_, readErr := f.ReadAt(b, at)
			_, err = f.WriteAt([]byte{b[0] ^ 1}, at)
			return errors.Join(readErr, err, f.Close())
		}
	}
	for name, damage := range map[string]func(vfs.FS) error{
		"its head": flipAt(3), "an old node": flipAt(2000), "a newer node": flipAt(60_000),
		"removed": func(disk vfs.FS) error { return disk.Remove(treeFile) },
		"emptied": func(disk vfs.FS) error {
			f, err := disk.Create(treeFile, vfs.WriteCategoryUnspecified)
			must(t, err)
			return f.Close()
		},
	} {
		damaged := disk.CrashClone(vfs.CrashCloneCfg{})
		must(t, damage(damaged))
		db, err := ledger.Open("ledger", ledger.Options{FS: damaged, ReadOnly: true})
		must(t, err)
		if err := checkShard(&world{TB: t, db: db, id: w.id}); !errors.Is(err, ledger.ErrCorrupt) {
			t.Errorf("%s: got %v", name, err)
		}
		must(t, db.Close())
	}
}

func TestADroppedShardLeavesNoFileAndBeginsAgain(t *testing.T) {
	disk := vfs.NewMem()
	w, grow := crowdedWorld(t, disk)
	defer w.db.Close()
	for range 10 {
		grow()
	}
	var blocks []*ledger.Block
	for number := range w.block {
		block, err := w.shards[0].Block(t.Context(), number+1, true)
		must(t, err)
		blocks = append(blocks, block)
	}
	must(t, w.db.DropShard(0))
	if _, err := disk.Stat(treeFile); !errors.Is(err, fs.ErrNotExist) {
		t.Fatalf("the file is left: %v", err)
	}
	again, err := w.db.Shard(w.id, 0)
	must(t, err)
	for _, block := range blocks {
		_, err := again.Append(block)
		must(t, err)
	}
	if must(t, checkShard(w)); again.Last() != w.shards[0].Last() {
		t.Error("the same blocks give another head")
	}
}
