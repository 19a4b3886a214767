package ledger_test

import (
	"bytes"
	"encoding/hex"
	"encoding/json"
	"errors"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/cockroachdb/pebble/v2"
	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

func TestPinnedBlocksGiveThePinnedDigests(t *testing.T) {
	var vectors struct {
		Blocks  [][]string
		Digests []string
	}
	text, err := os.ReadFile("../testdata/format/v1.json")
	must(t, errors.Join(err, json.Unmarshal(text, &vectors)))
	last, err := verify.ParseDigest(vectors.Digests[len(vectors.Blocks)])
	must(t, err)
	replayed, err := openInMemory(t).Copy(last.Ledger)
	must(t, err)
	for _, encoded := range vectors.Blocks {
		var parts []*ledger.Block
		for _, part := range encoded {
			data, err := hex.DecodeString(part)
			parts = append(parts, new(ledger.Block))
			must(t, errors.Join(err, parts[len(parts)-1].UnmarshalBinary(data)))
		}
		must(t, replayed.Append(parts))
	}
	must(t, replayed.Confirm(last))
}

func TestOpenRefusesAnUnknownVersion(t *testing.T) {
	options := ledger.Options{FS: vfs.NewMem()}
	db, err := ledger.Open("ledger", options)
	must(t, err)
	must(t, errors.Join(db.Pebble().Set([]byte("L"), []byte{2}, pebble.Sync), db.Close()))
	if _, err := ledger.Open("ledger", options); err == nil || !strings.Contains(err.Error(), "unknown to this release") {
		t.Errorf("got %v", err)
	}
}

func TestAppendRefusesBlocksThatBreakTheRules(t *testing.T) {
	w := bank(t, 2)
	home := verify.ShardOf(account(7), 2)
	stranger := 0
	for verify.ShardOf(account(stranger), 2) == home {
		stranger++
	}
	good := func() *ledger.Block {
		return &ledger.Block{Number: 4, Time: w.now + 9, Settled: w.now + 9, Txs: []verify.Tx{{Time: w.now + 5, Writes: []verify.Write{put(7, "x")}}}}
	}
	for name, spoil := range map[string]func(*ledger.Block){
		"a gap":                    func(b *ledger.Block) { b.Number++ },
		"time running back":        func(b *ledger.Block) { b.Settled = 1 },
		"a commit before settled":  func(b *ledger.Block) { b.Txs[0].Time = w.now },
		"a commit after its block": func(b *ledger.Block) { b.Txs[0].Time = w.now + 10 },
		"another shard's key":      func(b *ledger.Block) { b.Txs[0].Writes[0] = put(stranger, "x") },
		"a key twice":              func(b *ledger.Block) { b.Txs[0].Writes = append(b.Txs[0].Writes, put(7, "y")) },
		"two versions at one time": func(b *ledger.Block) { b.Txs = append(b.Txs, b.Txs[0]); b.Txs[1].ID[0]++ },
	} {
		b := good()
		spoil(b)
		if _, err := w.shards[home].Append(b); !errors.Is(err, ledger.ErrBadBlock) {
			t.Errorf("%s: got %v", name, err)
		}
	}
	if err := w.shards[home].Replay(good(), verify.Hash{1}); !errors.Is(err, ledger.ErrBadBlock) {
		t.Errorf("a false root: got %v", err)
	}
	reopened, err := w.db.Shard(w.id, home)
	must(t, err)
	_, err = reopened.Append(good())
	must(t, err)
}

func checkShard(w *world) error {
	scratch, err := ledger.Open("scratch", ledger.Options{FS: vfs.NewMem(), CacheSize: 1 << 20})
	must(w, err)
	defer scratch.Close()
	_, err = w.db.Check(w.Context(), w.id, 0, scratch, func(_, _ uint64) {})
	return err
}

func TestCheckFindsAnyRecordAlteredRemovedOrAdded(t *testing.T) {
	w := newWorld(t, 1)
	w.commit(put(1, "one"), put(2, "two"))
	w.seal()
	w.commit(put(1, "uno"), remove(2))
	w.seal()
	w.seal()
	must(t, checkShard(w))
	store := w.db.Pebble()
	records, err := store.NewIter(&pebble.IterOptions{LowerBound: []byte("L\x00")})
	must(t, err)
	defer records.Close()
	expectDamage := func(what string, key []byte) *ledger.Damage {
		t.Helper()
		damage, ok := errors.AsType[*ledger.Damage](checkShard(w))
		if !ok {
			t.Fatalf("%s %q: got %v", what, key, checkShard(w))
		}
		return damage
	}
	for records.First(); records.Valid(); records.Next() {
		key, value := slices.Clone(records.Key()), slices.Clone(records.Value())
		for i := len(value) - 1; i >= 0; i -= 7 {
			altered := slices.Clone(value)
			altered[i] ^= 1
			must(t, store.Set(key, altered, nil))
			d := expectDamage("altering", key)
			if bytes.HasSuffix(value, []byte("one")) && (d.Block != 2 || !bytes.Equal(d.Key, account(1)) || d.Table == nil || d.Table.Name != accounts) {
				t.Errorf("byte %d of an old value: %v, table %v", i, d, d.Table)
			}
		}
		must(t, store.Delete(key, nil))
		_ = expectDamage("removing", key)
		must(t, store.Set(key, value, nil))

		stray := slices.Clone(key)
		stray[len(stray)-1] ^= 0x41
		must(t, store.Set(stray, value, nil))
		_ = expectDamage("adding", stray)
		must(t, store.Delete(stray, nil))
	}
	must(t, checkShard(w))
}

func FuzzBlocks(f *testing.F) {
	w := bank(f, 1)
	for _, number := range []uint64{1, 3} {
		block, err := w.shards[0].Block(f.Context(), number, true)
		must(f, err)
		encoded, err := block.MarshalBinary()
		must(f, err)
		f.Add(encoded)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		var block ledger.Block
		if block.UnmarshalBinary(data) != nil {
			return
		}
		if again, err := block.MarshalBinary(); err != nil || !bytes.Equal(again, data) {
			t.Fatalf("the block has two forms: %v", err)
		}
		shard, err := openInMemory(t).Shard(w.id, 0)
		must(t, err)
		block.Number = 1
		if _, err := shard.Append(&block); errors.Is(err, ledger.ErrBadBlock) {
			return
		}
		stored, err := shard.Block(t.Context(), 1, true)
		must(t, err)
		want, _ := block.MarshalBinary()
		if got, _ := stored.MarshalBinary(); !bytes.Equal(got, want) {
			t.Error("the stored block is another")
		}
	})
}

func TestUsedLogsTakeNoRoom(t *testing.T) {
	for _, syncsOften := range []bool{false, true} {
		files := vfs.NewMem()
		db, err := ledger.Open("ledger", ledger.Options{FS: files, SyncsOften: syncsOften})
		must(t, err)
		for range 3 {
			must(t, errors.Join(db.Pebble().Set([]byte("x"), nil, pebble.NoSync), db.Pebble().Flush()))
		}
		must(t, db.Close())
		names, err := files.List("ledger")
		must(t, err)
		if logs := strings.Count(strings.Join(names, " "), ".log"); (logs > 1) != syncsOften {
			t.Errorf("with SyncsOften %v, the folder has %v", syncsOften, names)
		}
	}
}
