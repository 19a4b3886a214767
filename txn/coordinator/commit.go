package coordinator

import (
	"bytes"
	"context"
	cryptorand "crypto/rand"
	"fmt"
	"math/rand/v2"
	"slices"
	"sync"

	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/shard"
	"github.com/glassdb/glassdb/verify"
)

// commit is a transaction's writes and reads, sorted out by shard.
type commit struct {
	id     verify.TxID
	writes []verify.Write
	reads  []verify.Span
	parts  []part // the home first
	only   [1]part
}

// part is what one shard is asked.
type part struct {
	shard int
	shard.CommitRequest
}

// generators make ids and salts. ChaCha8 is a cryptographic generator, and far cheaper than a call to the kernel.
var generators = sync.Pool{New: func() any {
	var seed [32]byte
	_, _ = cryptorand.Read(seed[:]) // it never fails
	return rand.NewChaCha8(seed)
}}

func randomID() (id [16]byte) {
	g := generators.Get().(*rand.ChaCha8)
	_, _ = g.Read(id[:])
	generators.Put(g)
	return id
}

// newCommit returns nil for a transaction that leaves no write.
func (t *transaction) newCommit(ctx context.Context, by txn.Author) (*commit, error) {
	writes, err := t.Writes(ctx)
	if err != nil {
		return nil, err
	}
	if err := salt(writes); err != nil {
		return nil, err
	}
	s := t.snapshot.store
	whole := shard.CommitRequest{Tx: verify.Tx{ID: randomID(), Role: by.Role, Writes: writes}}
	if by.Signature != nil {
		if err := s.bind(&whole, by); err != nil {
			return nil, err
		}
		for _, read := range whole.Stated {
			t.Depend(read.Span)
		}
	}
	if len(writes) == 0 {
		return nil, nil
	}
	whole.Reads = t.Reads()
	c := &commit{id: whole.Tx.ID, writes: writes, reads: whole.Reads}
	if len(s.shards) == 1 {
		whole.Tx.Shards = firstShard
		c.only[0].CommitRequest, c.parts = whole, c.only[:]
	} else {
		c.parts = s.split(whole)
	}
	return c, nil
}

var firstShard = []int{0}

// salt also refuses a key that no block could hold, which would otherwise stop the shard.
func salt(writes []verify.Write) error {
	g := generators.Get().(*rand.ChaCha8)
	defer generators.Put(g)
	for i := range writes {
		w := &writes[i]
		if len(w.Key) == 0 || verify.SpaceOf(w.Key) > verify.IndexSpace {
			return fmt.Errorf("the key %x lies in no space of the ledger", w.Key)
		}
		if !w.Deleted {
			_, _ = g.Read(w.Salt[:])
		}
	}
	return nil
}

// bind makes q the signed transaction, unless it writes anything else than was signed.
func (s *Store) bind(q *shard.CommitRequest, by txn.Author) error {
	signed := &by.Signature.Tx
	switch {
	case signed.Ledger != s.config.Identity.ID():
		return fmt.Errorf("%w: it is for another ledger", txn.ErrRefused)
	case signed.Role != by.Role:
		return fmt.Errorf("%w: it is for role %q, not %q", txn.ErrRefused, signed.Role, by.Role)
	case signed.Signer == verify.PublicKey{} || len(by.Signature.Salts) != len(signed.Changes):
		return fmt.Errorf("%w: its signer or its salts are missing", txn.ErrRefused)
	}
	writes := q.Tx.Writes
	if i := slices.IndexFunc(writes, func(w verify.Write) bool { return verify.SpaceOf(w.Key) == verify.IndexSpace }); i >= 0 {
		writes = writes[:i]
	}
	if len(writes) != len(signed.Changes) {
		return fmt.Errorf("%w: it signs %d changes, but makes %d", txn.ErrRefused, len(signed.Changes), len(writes))
	}
	for i, change := range signed.Changes {
		w := &writes[i]
		if !w.Deleted {
			w.Salt = by.Signature.Salts[i]
		}
		if !bytes.Equal(w.Key, change.Key) || w.Change().Value != change.Value {
			return fmt.Errorf("%w: what it writes to key %x is not what it signs", txn.ErrRefused, w.Key)
		}
	}
	q.Tx.ID, q.Tx.Signer, q.Tx.Signed = signed.ID, signed.Signer, bytes.Clone(by.Signature.Encoded)
	q.Expires, q.Stated = signed.Expires, signed.Reads
	return nil
}

// split returns the parts of the shards that a request touches.
func (s *Store) split(whole shard.CommitRequest) []part {
	all := make([]part, len(s.shards))
	for _, w := range whole.Tx.Writes {
		to := all
		if verify.SpaceOf(w.Key) != verify.CatalogSpace {
			to = all[s.shardOf(w.Key):][:1]
		}
		for i := range to {
			to[i].Tx.Writes = append(to[i].Tx.Writes, w)
		}
	}
	var written []int
	for i := range all {
		if all[i].shard = i; len(all[i].Tx.Writes) > 0 {
			written = append(written, i)
		}
	}
	home := written[0]
	for _, span := range whole.Reads {
		for i, end := s.route(span, home); i < end; i++ {
			all[i].Reads = append(all[i].Reads, span)
		}
	}
	for _, read := range whole.Stated {
		for i, end := s.route(read.Span, home); i < end; i++ {
			all[i].Stated = append(all[i].Stated, read)
		}
	}
	all[home].Tx.Signed = whole.Tx.Signed
	all[0], all[home] = all[home], all[0]
	parts := slices.DeleteFunc(all, func(p part) bool { return len(p.Tx.Writes) == 0 && len(p.Reads) == 0 })
	for i := range parts {
		p := &parts[i]
		p.Home, p.Expires = home, whole.Expires
		p.Tx.ID, p.Tx.Role, p.Tx.Signer, p.Tx.Shards = whole.Tx.ID, whole.Tx.Role, whole.Tx.Signer, written
		if i > 0 {
			parts[0].Others = append(parts[0].Others, p.shard)
		}
	}
	return parts
}

// route returns the shards that validate a span, from first up to end. A change of the catalog is on every shard, so
// the home alone sees it.
func (s *Store) route(span verify.Span, home int) (first, end int) {
	switch {
	case inCatalog(span):
		return home, home + 1
	case span.IsKey():
		first = s.shardOf(span.Start)
		return first, first + 1
	}
	return 0, len(s.shards)
}
