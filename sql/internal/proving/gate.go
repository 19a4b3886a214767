package proving

import (
	"bytes"
	"iter"
	"slices"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// Prove yields the pages of a proof, if the current user may read all that they show.
func Prove(c *run.Context, q verify.Question, links []verify.Digest) iter.Seq2[ledger.ProofPage, error] {
	return func(yield func(ledger.ProofPage, error) bool) {
		gate := GateOf(c)
		if err := gate.checkQuestion(c, q); err != nil {
			yield(ledger.ProofPage{}, err)
			return
		}
		for page, err := range c.Store.Prove(c.Ctx, q, links) {
			if err == nil && q.Kind == verify.Promises { // only its answer tells which tables a promise is about
				err = gate.checkPromised(c, page.Versions)
			}
			if err != nil {
				yield(ledger.ProofPage{}, err)
				return
			}
			if !yield(page, nil) {
				return
			}
		}
	}
}

// Gate decides which ledger keys a user may read, by today's privileges on the tables that they belong to. The catalog
// is open to all, as pg_catalog is; it holds no password.
type Gate struct {
	today    *catalog.Catalog
	newest   *catalog.Catalog // if later than today, the transaction's: a REVOKE counts at once
	user     string
	readsAll bool
	open     map[uint32]bool // key ranges found readable
}

// GateOf returns the current user's Gate. The connection keeps it while the user and the catalog stay the same.
func GateOf(c *run.Context) *Gate {
	g := run.Local[Gate](c.Session)
	_, newest := c.Today.Superseded()
	if user := c.Session.User(); g.today != c.Today || g.newest != newest || g.user != user {
		*g = Gate{today: c.Today, newest: newest, user: user, readsAll: access.Current(c).ReadsAll(), open: map[uint32]bool{}}
	}
	return g
}

func (g *Gate) checkQuestion(c *run.Context, q verify.Question) error {
	for _, span := range q.Spans {
		if err := g.Check(c, span); err != nil {
			return err
		}
	}
	for _, read := range q.Reads {
		if err := g.Check(c, read.Span); err != nil {
			return err
		}
	}
	return nil
}

// checkPromised also lets a role see the writes that it signed: it has had every byte of them, and could otherwise never
// verify a commit to a table that it may only write.
func (g *Gate) checkPromised(c *run.Context, versions []verify.Version) error {
	var own verify.TxID
	for i := range versions {
		v := &versions[i]
		if g.readsAll || own != (verify.TxID{}) && v.Tx == own {
			continue
		}
		denied := g.Check(c, verify.KeySpan(v.Key))
		if denied == nil {
			continue
		}
		txs, err := transactions(c, v.Block)
		if err != nil {
			return err
		}
		if v.Role != g.user || !slices.ContainsFunc(txs, func(tx verify.Tx) bool { return tx.ID == v.Tx && tx.Signer != verify.PublicKey{} }) {
			return denied
		}
		own = v.Tx
	}
	return nil
}

// Check fails with 42501 unless the user may read every key of a span, now and in the past.
func (g *Gate) Check(c *run.Context, span verify.Span) error {
	if g.readsAll || bytes.Compare(span.End, []byte{byte(verify.RowSpace)}) <= 0 {
		return nil
	}
	id, startOK := row.ObjectOf(span.Start)
	last, endOK := row.ObjectOf(span.End)
	if !startOK || !endOK || id != last || span.Start[0] != span.End[0] {
		return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for keys that are not those of one table")
	}
	if g.open[id] || id < catalog.FirstOID { // no table has an ID below that
		return nil
	}
	table, err := tableOf(c, id)
	if err != nil {
		return err
	}
	if table == nil {
		return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for key range %d", id)
	}
	if err := access.Check(c, table, catalog.Select); err != nil {
		return err
	}
	g.open[id] = true
	return nil
}

// tableOf returns the table whose rows or index entries lie, or once lay, in a key range. It is nil if there never was one.
func tableOf(c *run.Context, id uint32) (*catalog.Relation, error) {
	if table, _ := c.Today.TableOfKeyRange(id); table != nil {
		return table, nil
	}
	for _, table := range c.Today.Relations() { // a range that one transaction both made and left is in no block's catalog
		if slices.ContainsFunc(table.Former, func(former *row.Table) bool { return former.ID == id }) {
			return table, nil
		}
	}
	newest, _, err := c.Session.At(c.Ctx, verify.Moment{})
	if err != nil {
		return nil, err
	}
	prefix := row.CatalogKey(row.TableKind)
	for v, err := range newest.History(c.Ctx, ledger.HistoryQuery{Span: verify.Span{Start: prefix, End: row.After(prefix)}}) {
		if err != nil {
			return nil, err
		}
		if v.Op == verify.Delete {
			continue
		}
		stored, err := row.DecodeTable(v.Value)
		if err != nil {
			return nil, sqlerr.New(sqlerr.DataCorrupted, "the catalog is damaged: %v", err)
		}
		if stored.ID == id || slices.ContainsFunc(stored.Indexes, func(index row.Index) bool { return index.ID == id }) {
			_, then, err := c.Session.At(c.Ctx, verify.Moment{Kind: verify.AtCommit, Block: v.Block, Time: v.Time})
			if err != nil {
				return nil, err
			}
			table, _ := then.TableOfKeyRange(id)
			return table, nil
		}
	}
	return nil, nil
}
