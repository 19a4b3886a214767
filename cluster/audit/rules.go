package audit

import (
	"bytes"
	"cmp"
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
)

// violation is a transaction that no honest server would have committed.
type violation struct {
	block  uint64
	tx     verify.TxID
	reason string
}

func (v *violation) Error() string {
	return fmt.Sprintf("block %d, transaction %s: %s", v.block, v.tx, v.reason)
}

// rules judges the transactions of blocks, in order, once the copy has them.
type rules struct {
	db     *ledger.DB
	ledger verify.Hash
	shards []*ledger.Shard
	tables tables // as the last transaction judged left them
}

func newRules(db *ledger.DB, id verify.Identity, shards []*ledger.Shard, audited uint64) (*rules, error) {
	r := &rules{db: db, ledger: id.ID(), shards: shards}
	var err error
	r.tables, err = r.tablesAt(ledger.Cut{Block: audited, Time: verify.Forever})
	return r, err
}

// transaction is a transaction put together from its parts. Its Writes are all of them, ascending.
type transaction struct {
	verify.Tx
	block uint64
	parts []part
	// signed is what the client signed, or signatureErr says why that cannot be read.
	signed       verify.SignedTx
	signatureErr error
}

type part struct {
	shard int
	*verify.Tx
}

func (t *transaction) violates(format string, args ...any) error {
	return &violation{block: t.block, tx: t.ID, reason: fmt.Sprintf(format, args...)}
}

func (t *transaction) before() ledger.Cut { return ledger.Cut{Block: t.block, Time: t.Time - 1} }
func (t *transaction) after() ledger.Cut  { return ledger.Cut{Block: t.block, Time: t.Time} }
func (t *transaction) isSigned() bool     { return t.Signer != verify.PublicKey{} }

// writesIn returns the writes in one space.
func (t *transaction) writesIn(space verify.Space) []verify.Write {
	from := func(space verify.Space) int {
		i, _ := slices.BinarySearchFunc(t.Writes, space, func(w verify.Write, s verify.Space) int { return cmp.Compare(verify.SpaceOf(w.Key), s) })
		return i
	}
	return t.Writes[from(space):from(space+1)]
}

// checkBlock judges a block, given its part on each shard, and returns how many transactions it has.
func (r *rules) checkBlock(parts []*ledger.Block) (int, error) {
	var txs []*transaction
	// A client can sign two transactions with one id, and shards that never meet cannot tell. That is no lie of the server's.
	type name struct {
		id   verify.TxID
		home int
	}
	byName := map[name]*transaction{}
	for shard, b := range parts {
		for i := range b.Txs {
			tx := &b.Txs[i]
			n := name{id: tx.ID}
			if len(tx.Shards) > 0 {
				n.home = tx.Shards[0]
			}
			if byName[n] == nil {
				byName[n] = &transaction{Tx: *tx, block: b.Number}
				txs = append(txs, byName[n])
			}
			byName[n].parts = append(byName[n].parts, part{shard, tx})
		}
	}
	slices.SortFunc(txs, func(a, b *transaction) int {
		return cmp.Or(cmp.Compare(a.Time, b.Time), bytes.Compare(a.ID[:], b.ID[:]))
	})
	openSignatures(txs)
	for _, t := range txs {
		for _, rule := range []func(*transaction) error{r.join, r.checkSignature, r.checkTables} {
			if err := rule(t); err != nil {
				return 0, err
			}
		}
	}
	return len(txs), nil
}

// join fails unless a transaction is whole and the same on each shard, and gathers its writes.
func (r *rules) join(t *transaction) error {
	if !slices.EqualFunc(t.Shards, t.parts, func(shard int, p part) bool { return shard == p.shard }) {
		return t.violates("it is not whole: it names shards %v, but this block has it on %d", t.Shards, len(t.parts))
	}
	catalog := t.writesIn(verify.CatalogSpace)
	if len(catalog) > 0 && len(t.parts) != len(r.shards) {
		return t.violates("it is not whole: it changes the catalog, but not on every shard")
	}
	if len(t.parts) == 1 {
		return nil
	}
	t.Writes = slices.Clone(t.Writes)
	for _, p := range t.parts[1:] {
		own := (&transaction{Tx: *p.Tx}).writesIn(verify.CatalogSpace)
		if p.Time != t.Time || p.Role != t.Role || p.Signer != t.Signer || len(p.Signed) > 0 || !slices.Equal(p.Shards, t.Shards) ||
			!slices.EqualFunc(own, catalog, func(a, b verify.Write) bool { return sameChange(a.Change(), b.Change()) }) {
			return t.violates("it is not the same on shards %d and %d", t.Shards[0], p.shard)
		}
		t.Writes = append(t.Writes, p.Writes[len(own):]...)
	}
	slices.SortFunc(t.Writes, func(a, b verify.Write) int { return bytes.Compare(a.Key, b.Key) })
	return nil
}

func sameChange(a, b verify.Change) bool { return a.Value == b.Value && bytes.Equal(a.Key, b.Key) }

// get returns a key's value at a cut, or nil if it has none.
func (r *rules) get(key []byte, at ledger.Cut) ([]byte, error) {
	v, _, err := r.shardsOf(verify.KeySpan(key))[0].Get(key, at)
	return v.Value, err
}

// shardsOf returns the shards that answer for a span.
func (r *rules) shardsOf(span verify.Span) []*ledger.Shard {
	switch {
	case bytes.Compare(span.End, []byte{byte(verify.RowSpace)}) <= 0:
		return r.shards[:1]
	case span.IsKey():
		return r.shards[verify.ShardOf(span.Start, len(r.shards)):][:1]
	default:
		return r.shards
	}
}

// scan calls visit with the version of each key in a span at a cut, deletions included, shard by shard.
func (r *rules) scan(span verify.Span, at ledger.Cut, visit func(*verify.Version) error) error {
	for _, shard := range r.shardsOf(span) {
		if span.IsKey() {
			v, found, err := shard.Get(span.Start, at)
			if found {
				return visit(&v)
			}
			return err
		}
		var err error
		scanner := shard.Scan(span, at, false)
		for err == nil && scanner.Next() {
			err = visit(scanner.Version())
		}
		if err = cmp.Or(scanner.Close(), err); err != nil {
			return err
		}
	}
	return nil
}
