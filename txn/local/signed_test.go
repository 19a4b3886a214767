package local

import (
	"crypto/ed25519"
	"errors"
	"math/rand/v2"
	"sync/atomic"
	"testing"
	"time"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/txntest"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

var (
	clientKey  = ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))
	signedRows = []int{1, 2, 3, 4}
)

// sign returns a transaction that sets signedRows to "signed", after edit has had its way with it.
func (n node) sign(id byte, edit func(*verify.SignedTx)) *txn.Signature {
	s := &txn.Signature{Tx: verify.SignedTx{
		Ledger: n.Identity().ID(), ID: verify.TxID{id}, Role: tester.Role, Expires: verify.TimeOf(time.Now().Add(4 * time.Minute)),
	}}
	for _, row := range signedRows {
		w := verify.Write{Key: key(row), Salt: verify.Salt{byte(row)}, Value: []byte("signed")}
		s.Tx.Changes, s.Salts = append(s.Tx.Changes, w.Change()), append(s.Salts, w.Salt)
	}
	if edit != nil {
		edit(&s.Tx)
	}
	s.Encoded, s.Salts = s.Tx.Sign(clientKey), s.Salts[:len(s.Tx.Changes)]
	return s
}

func (n node) commitSigned(s *txn.Signature) (txn.Receipt, error) {
	tx := n.begin()
	for _, row := range signedRows {
		check(n.t, tx.Put(key(row), []byte("signed")))
	}
	check(n.t, tx.Put(row.IndexPrefix(9), nil))
	return tx.Commit(n.t.Context(), txn.Author{Role: tester.Role, Signature: s})
}

func TestASignedTransactionCommitsOnce(t *testing.T) {
	onShards(t, Options{PersistInterval: never}, func(t *testing.T, n node) {
		s := n.sign(1, nil)
		var commits atomic.Int64
		check(t, txntest.Run(1, 8, 1, func(int, *rand.Rand) error {
			receipt, err := n.commitSigned(s)
			if errors.Is(err, txn.ErrRefused) {
				return nil
			}
			if commits.Add(1); err == nil {
				promise := must(receipt.Promise(t.Context()))
				if promise.Tx != s.Tx.ID || promise.Wrote != verify.HashChanges(s.Tx.Changes) {
					return errors.New("the promise is not for what was signed")
				}
			}
			return err
		}))
		wantEqual(t, commits.Load(), 1)
		for _, next := range []func(node) node{node.crash, func(n node) node { n.flush(); return n }, node.restart} {
			n = next(n)
			_, err := n.commitSigned(s)
			wantError(t, err, txn.ErrRefused)
		}
		must(n.commitSigned(n.sign(2, nil)))

		records := 0
		for _, b := range must(n.Block(t.Context(), 1, true)) {
			if tx := b.Txs[0]; tx.Signed != nil {
				wantEqual(t, must(verify.OpenSignedTx(tx.Signed)).Signer, tx.Signer)
				records++
			}
		}
		wantEqual(t, records, 1)
	})
}

func TestASignedTransactionIsRefusedUnlessExact(t *testing.T) {
	onShards(t, Options{PersistInterval: never}, func(t *testing.T, n node) {
		plain := must(n.put("plain", signedRows...).Promise(t.Context()))
		for name, edit := range map[string]func(*verify.SignedTx){
			"another value":      func(s *verify.SignedTx) { s.Changes[1].Value[0]++ },
			"another key":        func(s *verify.SignedTx) { s.Changes[3].Key = key(5) },
			"a deletion":         func(s *verify.SignedTx) { s.Changes[0].Value = verify.Hash{} },
			"fewer changes":      func(s *verify.SignedTx) { s.Changes = s.Changes[:3] },
			"another role":       func(s *verify.SignedTx) { s.Role = "other" },
			"another ledger":     func(s *verify.SignedTx) { s.Ledger[0]++ },
			"expired":            func(s *verify.SignedTx) { s.Expires = verify.TimeOf(time.Now()) - 1 },
			"expires too late":   func(s *verify.SignedTx) { s.Expires = verify.Forever },
			"an id in the block": func(s *verify.SignedTx) { s.ID = plain.Tx },
		} {
			if _, err := n.commitSigned(n.sign(1, edit)); !errors.Is(err, txn.ErrRefused) {
				t.Errorf("%s: got error %v", name, err)
			}
		}
		wantEqual(t, n.get(n.at(verify.Moment{}), 1), "plain")
	})
}

func TestTheReadsThatAClientSignedAreValidated(t *testing.T) {
	onShards(t, Options{}, func(t *testing.T, n node) {
		old, current := n.put("a", 10, 11).Moment().Time, n.put("b", 10).Moment().Time
		var id byte
		for range 2 {
			for _, c := range []struct {
				read  verify.Read
				stale bool
			}{
				{verify.Read{Span: verify.KeySpan(key(10)), At: current}, false},
				{verify.Read{Span: verify.KeySpan(key(10)), At: old}, true},
				{verify.Read{Span: verify.KeySpan(key(11))}, true},
				{verify.Read{Span: verify.KeySpan(key(12))}, false},
				{verify.Read{Span: txntest.Span(table, 11, 20), At: old}, false},
				{verify.Read{Span: txntest.Span(table, 10, 20), At: old}, true},
			} {
				id++
				_, err := n.commitSigned(n.sign(id, func(s *verify.SignedTx) { s.Reads = []verify.Read{c.read} }))
				if _, conflict := errors.AsType[*txn.ConflictError](err); conflict != c.stale || !conflict && err != nil {
					t.Fatalf("case %d: got error %v", id, err)
				}
			}
			n.flush()
		}
	})
}
