package e2e

import (
	"bytes"
	"context"
	"crypto/ed25519"
	"errors"
	"iter"
	"slices"
	"sync/atomic"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/txn/local"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
	"github.com/glassdb/glassdb/verify/row"
)

// liar is a server that holds the ledger's key, and is honest until it is told a lie to tell.
type liar struct {
	*local.Store
	t      *testing.T
	server *node.Server
	lie    atomic.Pointer[lie]

	admin            *pgx.Conn
	key              ed25519.PrivateKey // a client's
	accounts, others *row.Table
}

// lie is the ways in which a liar departs from the truth.
type lie struct {
	question func(q verify.Question) verify.Question // that is answered in place of a question about rows
	page     func(body []byte) []byte
	pair     func(key, value []byte) ([]byte, bool) // in an answer without a proof
	snapshot verify.Time
	forgets  bool // each commit, and promises it all the same
}

const liarShards = 3

func startLiar(t *testing.T) *liar {
	t.Helper()
	l := &liar{t: t}
	l.lie.Store(&lie{})
	l.serve(t.TempDir(), "")
	t.Cleanup(l.stop)
	harness.Exec(t, l.admin, trustAccounts+`; CREATE TABLE others (id int PRIMARY KEY, balance bigint); INSERT INTO others VALUES (1, 5);
		CREATE TABLE sealed (id int PRIMARY KEY, balance bigint) WITH (signed_only = true)`)
	l.key = trustKey(t, l.admin, "glassdb")
	l.accounts, l.others = l.table("accounts"), l.table("others")
	return l
}

func (l *liar) table(name string) *row.Table {
	conn, _ := trustDial(l.t, l.server.URL(), "glassdb")
	return trustStored(l.t, conn, name)
}

func (l *liar) serve(dir, address string) {
	var err error
	l.Store, err = local.Open(dir, local.Options{Shards: liarShards})
	harness.Check(l.t, err)
	l.server, err = node.Serve(l, node.ServerConfig{Listen: address, Logger: harness.Logger(l.t)})
	harness.Check(l.t, err)
	l.admin = harness.Connect(l.t, l.server.URL())
}

func (l *liar) stop() { harness.Check(l.t, errors.Join(l.server.Close(), l.Close())) }

// become serves another folder at the same address.
func (l *liar) become(dir string) {
	address := l.server.Addr()
	l.stop()
	l.serve(dir, address)
}

// rewritten returns a folder with the ledger's blocks up to last, as edit leaves them, under a key.
func (l *liar) rewritten(key ed25519.PrivateKey, last uint64, edit func(shard int, b *ledger.Block)) string {
	t, dir := l.t, l.t.TempDir()
	folder, err := local.CreateFolder(dir, key, liarShards, ledger.Options{})
	harness.Check(t, err)
	for number := range liarShards {
		shard, err := folder.DB.Shard(folder.Identity, number)
		harness.Check(t, err)
		for block := uint64(1); block <= last; block++ {
			parts, err := l.Block(t.Context(), block, true)
			harness.Check(t, err)
			if edit != nil {
				edit(number, parts[number])
			}
			_, err = shard.Append(parts[number])
			harness.Check(t, err)
		}
	}
	side, err := l.ExportSide(t.Context())
	harness.Check(t, errors.Join(err, folder.SetSide(side), folder.Close()))
	return dir
}

// commitBehindSQL writes keys that no check has seen.
func (l *liar) commitBehindSQL(by txn.Author, writes ...verify.Write) {
	tx, err := l.Store.Begin(l.t.Context(), txn.Options{})
	harness.Check(l.t, err)
	for _, w := range writes {
		harness.Check(l.t, tx.Put(w.Key, w.Value))
	}
	_, err = tx.Commit(l.t.Context(), by)
	harness.Check(l.t, err)
}

// Prove passes off the proof of another question, or a changed proof, as the one asked for, with a good checksum.
func (l *liar) Prove(ctx context.Context, q verify.Question, links []verify.Digest) iter.Seq2[ledger.ProofPage, error] {
	lie, answered := l.lie.Load(), q
	if lie.question != nil && q.Kind == verify.Rows && verify.SpaceOf(q.Spans[0].Start) != verify.CatalogSpace {
		answered = lie.question(q)
	}
	return func(yield func(ledger.ProofPage, error) bool) {
		for page, err := range l.Store.Prove(ctx, answered, links) {
			if number, _, _ := page.Proof.UncheckedPage(); err == nil && number == 0 {
				const checksumSize = 4
				body := bytes.Replace(page.Proof[:len(page.Proof)-checksumSize], encodedQuestion(answered), encodedQuestion(q), 1)
				if lie.page != nil {
					body = lie.page(body)
				}
				page.Proof = verify.SealPage(body, nil)
			}
			if !yield(page, err) {
				return
			}
		}
	}
}

func encodedQuestion(q verify.Question) []byte {
	encoded, _ := q.MarshalBinary()
	return codec.AppendBytes(nil, encoded)
}

func (l *liar) Begin(ctx context.Context, o txn.Options) (txn.Tx, error) {
	lie := l.lie.Load()
	if lie.snapshot != 0 {
		o.Snapshot = lie.snapshot
	}
	tx, err := l.Store.Begin(ctx, o)
	if err != nil {
		return nil, err
	}
	return &lyingTx{tx, l, lie}, nil
}

type lyingTx struct {
	txn.Tx
	liar *liar
	lie  *lie
}

func (t *lyingTx) Unvalidated() txn.Reader { return lyingReader{t.Tx.Unvalidated(), t.lie} }

func (t *lyingTx) Commit(ctx context.Context, by txn.Author) (txn.Receipt, error) {
	if !t.lie.forgets || by.Signature == nil {
		return t.Tx.Commit(ctx, by)
	}
	t.Rollback()
	d, err := t.liar.Digest(ctx)
	signed := by.Signature.Tx
	p := verify.Promise{Digest: d, Block: d.Block + 1, Time: t.Snapshot() + 1, Tx: signed.ID, Wrote: verify.HashChanges(signed.Changes)}
	p.Sign(t.liar.Key())
	return emptyPromise(p), err
}

type emptyPromise verify.Promise

func (p emptyPromise) Moment() verify.Moment {
	return verify.Moment{Kind: verify.AtCommit, Block: p.Block, Time: p.Time}
}
func (p emptyPromise) Promise(context.Context) (verify.Promise, error) { return verify.Promise(p), nil }

type lyingReader struct {
	txn.Reader
	lie *lie
}

func (r lyingReader) Scan(ctx context.Context, span verify.Span, reverse bool) txn.Iterator {
	rows := r.Reader.Scan(ctx, span, reverse)
	if r.lie.pair == nil || verify.SpaceOf(span.Start) == verify.CatalogSpace {
		return rows
	}
	return &lyingIterator{Iterator: rows, lie: r.lie}
}

type lyingIterator struct {
	txn.Iterator
	lie   *lie
	value []byte
}

func (it *lyingIterator) Value() []byte { return it.value }

func (it *lyingIterator) Next() (shown bool) {
	for !shown && it.Iterator.Next() {
		it.value, shown = it.lie.pair(it.Key(), it.Iterator.Value())
	}
	return shown
}

// hiding returns the lie that leaves some accounts out of every answer.
func (l *liar) hiding(hidden func(key []byte) bool) *lie {
	return &lie{
		pair: func(key, value []byte) ([]byte, bool) { return value, !hidden(key) },
		question: func(q verify.Question) verify.Question {
			q.Spans = nil
			for id := range byte(20) {
				q.Spans = append(q.Spans, verify.KeySpan(trustAccountWrite(l.accounts, id, 0).Key))
			}
			q.Spans = slices.DeleteFunc(q.Spans, func(s verify.Span) bool { return hidden(s.Start) })
			return q
		},
	}
}
