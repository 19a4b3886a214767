package audit

import (
	"bytes"
	"errors"
	"runtime"
	"slices"
	"sync"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// openSignatures checks the signatures of txs on all cores, since they are most of an audit's cost.
func openSignatures(txs []*transaction) {
	var workers sync.WaitGroup
	for share := range slices.Chunk(txs, len(txs)/runtime.GOMAXPROCS(0)+16) {
		workers.Go(func() {
			for _, t := range share {
				if t.isSigned() {
					t.signed, t.signatureErr = verify.OpenSignedTx(t.Signed)
				}
			}
		})
	}
	workers.Wait()
}

// checkSignature fails unless a transaction that names a signer is the very one that the signer meant.
func (r *rules) checkSignature(t *transaction) error {
	if !t.isSigned() {
		if len(t.Signed) > 0 {
			return t.violates("it holds a signature but names no signer")
		}
		return nil
	}
	s := &t.signed
	switch {
	case t.signatureErr != nil:
		return t.violates("its signature is forged: %v", t.signatureErr)
	case s.Ledger != r.ledger || s.ID != t.ID || s.Role != t.Role || s.Signer != t.Signer:
		return t.violates("its signature is forged: it is for another ledger, transaction, role or key")
	case t.Time > s.Expires:
		return t.violates("it was committed after its signature had expired")
	case !slices.EqualFunc(s.Changes, t.Writes[:len(t.Writes)-len(t.writesIn(verify.IndexSpace))],
		func(c verify.Change, w verify.Write) bool { return sameChange(c, w.Change()) }):
		return t.violates("its writes are not the ones that were signed")
	}
	role, err := r.get(row.SignerKey(t.Signer), t.before())
	if err != nil {
		return err
	}
	if role == nil || string(role) != t.Role {
		return t.violates("the key %s was not registered for role %q at the time", t.Signer, t.Role)
	}
	for _, read := range s.Reads {
		if err := r.scan(read.Span, t.before(), func(v *verify.Version) error {
			if v.Time > read.At {
				return t.violates("what it read was not current: transaction %s had changed key %x", v.Tx, v.Key)
			}
			return nil
		}); err != nil {
			return err
		}
	}
	return r.checkFirstUse(t)
}

// checkFirstUse fails if a signed transaction was committed before. A block may be judged twice.
func (r *rules) checkFirstUse(t *transaction) error {
	name := verify.ValueHash(verify.Salt{}, t.Signed)
	key, block := append([]byte(signedPrefix), name[:]...), verify.BlockKey(t.block)
	first, closer, err := r.db.Pebble().Get(key)
	if errors.Is(err, pebble.ErrNotFound) {
		return r.db.Pebble().Set(key, block, pebble.NoSync)
	}
	if err != nil {
		return err
	}
	defer closer.Close()
	if !bytes.Equal(first, block) {
		return t.violates("it is a replay of a transaction in an earlier block")
	}
	return nil
}
