package audit_test

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"encoding/binary"
	"maps"
	"slices"
	"sync"
	"testing"

	"github.com/cockroachdb/pebble/v2/vfs"

	"github.com/glassdb/glassdb/cluster/audit"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

const shards = 3

var (
	ledgerKey = keyFrom(1)
	tellerKey = keyFrom(2)
	identity  = verify.Identity{Key: verify.PublicKeyOf(ledgerKey), Shards: shards}
)

func keyFrom(seed byte) ed25519.PrivateKey {
	return ed25519.NewKeyFromSeed(bytes.Repeat([]byte{seed}, ed25519.SeedSize))
}

func must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// server is a real ledger that enforces no rule: it seals and signs whatever it is given.
type server struct {
	t      *testing.T
	copy   *ledger.Copy
	signer *ledger.Ledger
	now    verify.Time

	mu sync.Mutex
	// feed, if set, may change or refuse a block on its way to the auditor.
	feed func([]*ledger.Block) error
}

// The tables have an integer key and one text column.
func describe(id uint32, change func(*row.Table)) *row.Table {
	t := &row.Table{ID: id, Key: []int{0}, Columns: []row.Column{{Name: "id", Type: 20, Mod: -1}, {Name: "name", Type: 25, Mod: -1}}}
	change(t)
	return t
}

var (
	plain   = describe(1, func(*row.Table) {})
	indexed = describe(2, func(t *row.Table) { t.Indexes = []row.Index{{ID: 20, Unique: true, Columns: []int{1}}} })
	journal = describe(3, func(t *row.Table) { t.AppendOnly = true })
	signed  = describe(4, func(t *row.Table) { t.SignedOnly = true })
)

func define(t *row.Table) verify.Write {
	return verify.Write{Key: row.TableKey("public", string(rune('a'+t.ID))), Value: t.Encode()}
}

func cells(id int, name string) [][]byte {
	return [][]byte{binary.BigEndian.AppendUint64(nil, uint64(id)), []byte(name)}
}

func put(t *row.Table, id int, name string) verify.Write {
	return verify.Write{Key: row.AppendIntKey(row.RowPrefix(t.ID), int64(id)), Value: t.AppendRowValue(nil, cells(id, name))}
}

func entry(t *row.Table, id int, name string) verify.Write {
	key, value, _ := t.IndexEntry(t.Indexes[0], put(t, id, name).Key, cells(id, name))
	return verify.Write{Key: key, Value: value}
}

func erase(w verify.Write) verify.Write { return verify.Write{Key: w.Key, Deleted: true} }

// newServer returns a ledger with row 1 in each table, and the teller's key registered.
func newServer(t *testing.T) *server {
	db, err := ledger.Open("ledger", ledger.Options{FS: vfs.NewMem(), CacheSize: 1 << 20})
	must(t, err)
	t.Cleanup(func() { must(t, db.Close()) })
	s := &server{t: t, now: 1000}
	s.copy, err = db.Copy(identity)
	must(t, err)
	var sealed []ledger.Sealed
	for _, shard := range s.copy.Shards() {
		sealed = append(sealed, shard)
	}
	s.signer = ledger.New(identity, ledgerKey, sealed)
	s.seal(s.tx(define(plain), define(indexed), define(journal), define(signed),
		verify.Write{Key: row.SignerKey(verify.PublicKeyOf(tellerKey)), Value: []byte("teller")},
		put(plain, 1, "one"), put(indexed, 1, "one"), entry(indexed, 1, "one"), put(journal, 1, "one"), put(signed, 1, "one")))
	return s
}

// tx returns an unsigned transaction with all its writes.
func (s *server) tx(writes ...verify.Write) *verify.Tx {
	s.now += 10
	slices.SortFunc(writes, func(a, b verify.Write) int { return bytes.Compare(a.Key, b.Key) })
	tx := &verify.Tx{Time: s.now, Role: "teller", Writes: writes}
	binary.BigEndian.PutUint64(tx.ID[:], uint64(s.now))
	return tx
}

// sign signs a transaction as it is now, after change has had its say.
func sign(tx *verify.Tx, key ed25519.PrivateKey, change func(*verify.SignedTx)) *verify.Tx {
	signed := verify.SignedTx{Ledger: identity.ID(), ID: tx.ID, Role: tx.Role, Expires: tx.Time + 1000}
	for _, w := range tx.Writes {
		if verify.SpaceOf(w.Key) != verify.IndexSpace {
			signed.Changes = append(signed.Changes, w.Change())
		}
	}
	if change != nil {
		change(&signed)
	}
	tx.Signer, tx.Signed = verify.PublicKeyOf(key), signed.Sign(key)
	return tx
}

// split returns the next block's part on each shard.
func (s *server) split(txs ...*verify.Tx) []*ledger.Block {
	parts := make([]*ledger.Block, shards)
	for shard := range parts {
		parts[shard] = &ledger.Block{Number: s.copy.Newest() + 1, Time: s.now, Settled: s.now}
	}
	for _, tx := range txs {
		writes := map[int][]verify.Write{}
		for _, w := range tx.Writes {
			for shard := range shards {
				if verify.SpaceOf(w.Key) == verify.CatalogSpace || verify.ShardOf(w.Key, shards) == shard {
					writes[shard] = append(writes[shard], w)
				}
			}
		}
		part := *tx
		part.Shards = slices.Sorted(maps.Keys(writes))
		for _, shard := range part.Shards {
			part.Writes = writes[shard]
			parts[shard].Txs, part.Signed = append(parts[shard].Txs, part), nil
		}
	}
	return parts
}

func (s *server) seal(txs ...*verify.Tx) verify.Digest { return s.sealParts(s.split(txs...)) }

func (s *server) sealParts(parts []*ledger.Block) verify.Digest {
	s.t.Helper()
	must(s.t, s.copy.Append(parts))
	d, err := s.Digest(s.t.Context())
	must(s.t, err)
	return d
}

func (s *server) Digest(ctx context.Context) (verify.Digest, error) {
	return s.signer.Digest(ctx, s.copy.Newest())
}

func (s *server) DigestAt(ctx context.Context, block uint64) (verify.Digest, error) {
	return s.signer.Digest(ctx, block)
}

func (s *server) Blocks(ctx context.Context, from, to uint64, _ int, each func([]*ledger.Block) error) (err error) {
	s.mu.Lock()
	defer s.mu.Unlock()
	for number := from; number <= to && err == nil; number++ {
		parts := make([]*ledger.Block, shards)
		for i, shard := range s.copy.Shards() {
			if parts[i], err = shard.Block(ctx, number, true); err != nil {
				return err
			}
		}
		if s.feed != nil {
			err = s.feed(parts)
		}
		if err == nil {
			err = each(parts)
		}
	}
	return err
}

// auditorOn opens an auditor in a folder. It is closed by stop, or when the test ends.
func auditorOn(t *testing.T, upstream audit.Upstream, dir string) (a *audit.Auditor, stop func()) {
	t.Helper()
	a, err := audit.Open(t.Context(), audit.Config{Dir: dir, Upstream: upstream, CacheSize: 1 << 20})
	must(t, err)
	stop = sync.OnceFunc(func() { must(t, a.Close()) })
	t.Cleanup(stop)
	return a, stop
}

func newAuditor(t *testing.T, upstream audit.Upstream) *audit.Auditor {
	a, _ := auditorOn(t, upstream, t.TempDir())
	return a
}
