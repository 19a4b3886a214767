package ledger_test

import (
	"bytes"
	"cmp"
	"context"
	"crypto/ed25519"
	"encoding/binary"
	"maps"
	"slices"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// world is a ledger on an in-memory disk, beside a plain list of every version that it should hold.
// It is deterministic: two worlds given the same commits have the same digests.
type world struct {
	testing.TB
	*ledger.Ledger
	id      verify.Identity
	key     ed25519.PrivateKey
	db      *ledger.DB
	shards  []*ledger.Shard
	block   uint64
	now     verify.Time
	pending [][]verify.Tx // by shard
	model   map[string][]verify.Version
}

var (
	accounts = verify.TableName{Schema: "public", Name: "accounts"}
	decoys   = verify.TableName{Schema: "public", Name: "decoys"}
	tableIDs = map[verify.TableName]uint32{accounts: 16384, decoys: 16385}
)

func describe(name verify.TableName) *row.Table {
	const int8, text = 20, 25
	return &row.Table{ID: tableIDs[name], Key: []int{0}, Columns: []row.Column{
		{Name: "id", Type: int8, Mod: -1, NotNull: true}, {Name: "note", Type: text, Mod: -1},
	}}
}

func keyOf(name verify.TableName, id int) []byte {
	return row.AppendIntKey(row.RowPrefix(tableIDs[name]), int64(id))
}

func account(id int) []byte { return keyOf(accounts, id) }

func between(from, to int) verify.Span { return verify.Span{Start: account(from), End: account(to)} }

func put(id int, note string) verify.Write { return putIn(accounts, id, []byte(note)) }

func putIn(name verify.TableName, id int, note []byte) verify.Write {
	return verify.Write{Key: keyOf(name, id), Value: describe(name).AppendRowValue(nil, [][]byte{nil, note})}
}

func remove(id int) verify.Write { return verify.Write{Key: account(id), Deleted: true} }

// newWorld returns a ledger whose block 1 makes two tables.
func newWorld(t testing.TB, shards int) *world { return newWorldOn(t, openInMemory(t), shards, 1) }

func openInMemory(t testing.TB) *ledger.DB {
	t.Helper()
	db, err := ledger.Open("ledger", ledger.Options{FS: vfs.NewMem(), CacheSize: 2 << 20})
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	return db
}

func newWorldOn(t testing.TB, db *ledger.DB, shards int, keySeed byte) *world {
	t.Helper()
	w := &world{TB: t, db: db, now: 1_800_000_000_000_000, pending: make([][]verify.Tx, shards), model: map[string][]verify.Version{}}
	w.key = ed25519.NewKeyFromSeed(bytes.Repeat([]byte{keySeed}, ed25519.SeedSize))
	w.id = verify.Identity{Key: verify.PublicKeyOf(w.key), Shards: shards}
	for i := range shards {
		shard, err := db.Shard(w.id, i)
		must(t, err)
		w.shards = append(w.shards, shard)
	}
	w.Ledger = w.through(func(s ledger.Sealed) ledger.Sealed { return s })
	w.commit(
		verify.Write{Key: row.TableKey(accounts.Schema, accounts.Name), Value: describe(accounts).Encode()},
		verify.Write{Key: row.TableKey(decoys.Schema, decoys.Name), Value: describe(decoys).Encode()},
	)
	w.seal()
	return w
}

// through returns the ledger as seen through a wrapper round each shard.
func (w *world) through(wrap func(ledger.Sealed) ledger.Sealed) *ledger.Ledger {
	var sealed []ledger.Sealed
	for _, shard := range w.shards {
		sealed = append(sealed, wrap(shard))
	}
	return ledger.New(w.id, w.key, sealed)
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// commit adds a transaction to the next block, and returns its promise. Of two writes to a key, the first counts.
func (w *world) commit(writes ...verify.Write) verify.Promise {
	w.now += 10
	tx := verify.Tx{Time: w.now, Role: "teller"}
	binary.LittleEndian.PutUint64(tx.ID[:], uint64(w.now))
	slices.SortStableFunc(writes, func(a, b verify.Write) int { return bytes.Compare(a.Key, b.Key) })
	writes = slices.CompactFunc(writes, func(a, b verify.Write) bool { return bytes.Equal(a.Key, b.Key) })
	parts := map[int][]verify.Write{}
	var changes []verify.Change
	for i, write := range writes {
		if !write.Deleted {
			binary.BigEndian.PutUint64(write.Salt[:], uint64(w.now)*0x9E3779B97F4A7C15)
			binary.BigEndian.PutUint64(write.Salt[8:], uint64(w.now+verify.Time(i))*0xC2B2AE3D27D4EB4F)
		}
		for shard := range w.shards {
			if verify.SpaceOf(write.Key) == verify.CatalogSpace || verify.ShardOf(write.Key, len(w.shards)) == shard {
				parts[shard] = append(parts[shard], write)
			}
		}
		changes = append(changes, write.Change())
		w.remember(&tx, write)
	}
	tx.Shards = slices.Sorted(maps.Keys(parts))
	for shard, part := range parts {
		tx.Writes = part
		w.pending[shard] = append(w.pending[shard], tx)
	}
	p := verify.Promise{Digest: w.digest(w.block), Block: w.block + 1, Time: tx.Time, Tx: tx.ID, Wrote: verify.HashChanges(changes)}
	p.Sign(w.key)
	return p
}

func (w *world) remember(tx *verify.Tx, write verify.Write) {
	if w.model == nil {
		return
	}
	v := verify.Version{Key: write.Key, Op: verify.Insert, Block: w.block + 1, Time: tx.Time, Tx: tx.ID, Role: tx.Role, Salt: write.Salt, Value: write.Value}
	if older := w.model[string(v.Key)]; len(older) > 0 {
		last := &older[len(older)-1]
		if v.Previous = last.Hash(); last.Op != verify.Delete {
			v.Op = verify.Update
		}
	}
	if write.Deleted {
		v.Op = verify.Delete
	}
	w.model[string(v.Key)] = append(w.model[string(v.Key)], v)
}

// seal makes the next block, and returns its digest.
func (w *world) seal() verify.Digest {
	w.Helper()
	w.block++
	for i, shard := range w.shards {
		_, err := shard.Append(&ledger.Block{Number: w.block, Time: w.now, Settled: w.now, Txs: w.pending[i]})
		must(w, err)
		w.pending[i] = nil
	}
	return w.digest(w.block)
}

func (w *world) digest(block uint64) verify.Digest {
	w.Helper()
	d, err := w.Digest(context.Background(), block)
	must(w, err)
	return d
}

// history returns the model's versions in a span up to a cut: by key, oldest first.
func (w *world) history(span verify.Span, at ledger.Cut, since uint64) []verify.Version {
	var all []verify.Version
	for key, versions := range w.model {
		for _, v := range versions {
			if span.Contains([]byte(key)) && v.Block >= since && v.Block <= at.Block && v.Time <= at.Time {
				all = append(all, v)
			}
		}
	}
	slices.SortFunc(all, func(a, b verify.Version) int { return cmp.Or(bytes.Compare(a.Key, b.Key), cmp.Compare(a.Time, b.Time)) })
	return all
}

func newestFirst(versions []verify.Version) []verify.Version {
	slices.SortFunc(versions, func(a, b verify.Version) int { return cmp.Or(bytes.Compare(a.Key, b.Key), cmp.Compare(b.Time, a.Time)) })
	return versions
}

// state returns the model's version of each key in a span at a cut.
func (w *world) state(span verify.Span, at ledger.Cut) []verify.Version {
	return slices.CompactFunc(newestFirst(w.history(span, at, 0)), func(a, b verify.Version) bool { return bytes.Equal(a.Key, b.Key) })
}

func (w *world) prove(q verify.Question, links ...verify.Digest) []verify.Proof {
	w.Helper()
	return w.proveWith(w.Ledger, q, links...)
}

func (w *world) proveWith(l *ledger.Ledger, q verify.Question, links ...verify.Digest) []verify.Proof {
	w.Helper()
	var pages []verify.Proof
	for page, err := range l.Prove(context.Background(), q, links, w.block) {
		must(w, err)
		pages = append(pages, page.Proof)
	}
	return pages
}

// check checks a whole proof, and returns the versions that it proves.
func check(trusted verify.Digest, q verify.Question, pages []verify.Proof) ([]verify.Version, error) {
	checker := verify.NewChecker(trusted, q)
	var versions []verify.Version
	for _, proof := range pages {
		page, err := checker.Check(proof)
		if err != nil {
			return nil, err
		}
		versions = append(append(versions, page.Versions...), slices.Concat(page.Reads...)...)
	}
	return versions, checker.Finish()
}

func sameVersions(a, b []verify.Version) bool {
	return slices.EqualFunc(a, b, func(a, b verify.Version) bool { return a.Hash() == b.Hash() })
}

func rowsOf(spans ...verify.Span) verify.Question {
	return verify.Question{Kind: verify.Rows, Table: accounts, Spans: spans}
}

func rowOf(id int) verify.Question { return rowsOf(verify.KeySpan(account(id))) }
