package audit_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/glassdb/glassdb/cluster/audit"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

func expectAlarm(t *testing.T, err error, reason string) {
	t.Helper()
	if alarm, ok := errors.AsType[*audit.Alarm](err); !ok || !strings.Contains(alarm.Reason, reason) || len(alarm.Digests) == 0 {
		t.Errorf("got %v; want an alarm that says %q, with a digest", err, reason)
	}
}

var newlyIndexed = describe(1, func(t *row.Table) { t.Indexes = []row.Index{{ID: 10, Columns: []int{1}}} })

// manyRows has rows on every shard.
func manyRows() (writes []verify.Write) {
	for id := 10; id < 30; id++ {
		writes = append(writes, put(plain, id, "row"))
	}
	return writes
}

func TestHonestHistoryRaisesNoAlarm(t *testing.T) {
	s := newServer(t)
	a := newAuditor(t, s)
	readRow := func(tx *verify.SignedTx) {
		tx.Reads = []verify.Read{{Span: verify.KeySpan(put(signed, 1, "").Key), At: 1010}}
	}
	widened := describe(3, func(t *row.Table) { t.AppendOnly, t.Columns = true, append(t.Columns, row.Column{Type: 25}) })
	for _, block := range []func() []*verify.Tx{
		func() []*verify.Tx { return []*verify.Tx{sign(s.tx(put(signed, 1, "uno")), tellerKey, readRow)} },
		func() []*verify.Tx {
			return []*verify.Tx{s.tx(put(indexed, 2, "two"), entry(indexed, 2, "two")), s.tx(put(indexed, 2, "two"))}
		},
		func() []*verify.Tx { // two rows swap their unique names
			return []*verify.Tx{s.tx(put(indexed, 1, "two"), put(indexed, 2, "one"), entry(indexed, 1, "two"), entry(indexed, 2, "one"))}
		},
		func() []*verify.Tx {
			return []*verify.Tx{s.tx(erase(put(indexed, 1, "")), erase(entry(indexed, 1, "two")))}
		},
		func() []*verify.Tx { return []*verify.Tx{s.tx(define(widened), put(journal, 2, "two"))} },
		func() []*verify.Tx {
			return []*verify.Tx{s.tx(define(newlyIndexed), put(plain, 2, "one"), entry(newlyIndexed, 1, "one"), entry(newlyIndexed, 2, "one"))}
		},
		func() []*verify.Tx {
			return []*verify.Tx{s.tx(define(plain)), sign(s.tx(manyRows()...), tellerKey, nil)}
		},
		func() []*verify.Tx { // a client signs one id for rows on two shards, and used it before too
			txs := []*verify.Tx{s.tx(put(plain, 3, "a")), s.tx(put(plain, 4, "b"))}
			for id := 5; verify.ShardOf(txs[0].Writes[0].Key, shards) == verify.ShardOf(txs[1].Writes[0].Key, shards); id++ {
				txs[1].Writes[0] = put(plain, id, "b")
			}
			for _, tx := range txs {
				tx.ID = verify.TxID{6: 1020 >> 8, 7: 1020 % 256}
				sign(tx, tellerKey, nil)
			}
			return txs
		},
		func() []*verify.Tx { return []*verify.Tx{sign(s.tx(erase(define(signed))), tellerKey, nil)} },
	} {
		d := s.seal(block()...)
		if err := a.CatchUp(t.Context()); err != nil || a.Status().Audited != d {
			t.Fatalf("block %d: %v", d.Block, err)
		}
	}
}

func TestEachBrokenRuleRaisesTheAlarm(t *testing.T) {
	signedWith := func(change func(*verify.SignedTx)) func(*server) {
		return func(s *server) { s.seal(sign(s.tx(put(plain, 2, "two")), tellerKey, change)) }
	}
	unsigned := func(writes ...verify.Write) func(*server) { return func(s *server) { s.seal(s.tx(writes...)) } }
	split := func(spoil func([]*ledger.Block), writes ...verify.Write) func(*server) {
		return func(s *server) {
			parts := s.split(s.tx(writes...))
			spoil(parts)
			s.sealParts(parts)
		}
	}
	for name, c := range map[string]struct {
		lie    func(*server)
		reason string
	}{
		"a signature that does not hold": {func(s *server) {
			tx := sign(s.tx(put(plain, 2, "two")), tellerKey, nil)
			tx.Signed[len(tx.Signed)-1]++
			s.seal(tx)
		}, "forged"},
		"another ledger's signature": {signedWith(func(tx *verify.SignedTx) { tx.Ledger[0]++ }), "forged"},
		"an expired signature":       {signedWith(func(tx *verify.SignedTx) { tx.Expires = 5 }), "expired"},
		"an injected write":          {signedWith(func(tx *verify.SignedTx) { tx.Changes = nil }), "not the ones that were signed"},
		"a changed write":            {signedWith(func(tx *verify.SignedTx) { tx.Changes[0].Value[0]++ }), "not the ones that were signed"},
		"a stale read": {signedWith(func(tx *verify.SignedTx) {
			tx.Reads = []verify.Read{{Span: verify.KeySpan(put(plain, 1, "").Key), At: 1009}}
		}), "not current"},
		"a phantom": {signedWith(func(tx *verify.SignedTx) {
			tx.Reads = []verify.Read{{Span: verify.Span{Start: row.RowPrefix(1), End: row.RowPrefix(2)}, At: 1009}}
		}), "not current"},
		"an unknown key": {func(s *server) { s.seal(sign(s.tx(put(plain, 2, "two")), keyFrom(9), nil)) }, "not registered"},
		"a revoked key": {func(s *server) {
			revoke := s.tx(verify.Write{Key: row.SignerKey(verify.PublicKeyOf(tellerKey)), Deleted: true})
			s.seal(revoke, sign(s.tx(put(plain, 2, "two")), tellerKey, nil))
		}, "not registered"},
		"a replay": {func(s *server) {
			tx := sign(s.tx(put(plain, 2, "two")), tellerKey, nil)
			s.seal(tx)
			tx.Time = s.tx().Time
			s.seal(tx)
		}, "replay"},
		"half of a transaction":    {split(func(parts []*ledger.Block) { parts[1].Txs = nil }, manyRows()...), "not whole"},
		"two times on two shards":  {split(func(parts []*ledger.Block) { parts[1].Txs[0].Time-- }, manyRows()...), "not the same"},
		"a write to signed_only":   {unsigned(put(signed, 1, "uno")), "signed_only"},
		"signed_only cleared":      {unsigned(define(describe(4, func(*row.Table) {}))), "signed_only"},
		"an update of append_only": {unsigned(put(journal, 1, "uno")), "append_only"},
		"a delete of append_only":  {unsigned(erase(put(journal, 1, ""))), "append_only"},
		"append_only dropped":      {unsigned(erase(define(journal))), "append_only"},
		"a column of append_only dropped": {
			unsigned(define(describe(3, func(t *row.Table) { t.AppendOnly, t.Columns[1].Dropped = true, true }))), "append_only",
		},
		"a row without its entry":   {unsigned(put(indexed, 2, "two")), "index entry"},
		"an entry without its row":  {unsigned(entry(indexed, 2, "two")), "index entry"},
		"an entry hidden":           {unsigned(erase(entry(indexed, 1, "one"))), "index entry"},
		"an old entry left":         {unsigned(put(indexed, 1, "uno"), entry(indexed, 1, "uno")), "index entry"},
		"a duplicate":               {unsigned(put(indexed, 2, "one"), entry(indexed, 2, "one")), "unique index"},
		"a new index with a gap":    {unsigned(define(newlyIndexed)), "index entry"},
		"a new index with too much": {unsigned(define(newlyIndexed), entry(newlyIndexed, 1, "one"), entry(newlyIndexed, 2, "two")), "do not exist"},
		"a block that is not the signed one": {func(s *server) {
			s.seal(s.tx(manyRows()...))
			s.seal()
			s.feed = func(parts []*ledger.Block) error {
				if parts[0].Number == 2 {
					parts[0].Txs[0].Writes[0].Value = slices.Concat(parts[0].Txs[0].Writes[0].Value, []byte{0})
				}
				return nil
			}
		}, "transactions of block 2 do not give"},
	} {
		t.Run(name, func(t *testing.T) {
			s := newServer(t)
			c.lie(s)
			expectAlarm(t, newAuditor(t, s).CatchUp(t.Context()), c.reason)
		})
	}
}
