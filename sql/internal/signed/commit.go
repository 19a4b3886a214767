package signed

import (
	"errors"
	"slices"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/sql/internal/proving"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
	"github.com/glassdb/glassdb/verify/wire"
)

// staged is the chunks of a commit that is too large for one message.
type staged struct{ data []byte }

// stage adds a chunk; its second argument says that it is a commit's first.
func stage(c *run.Context, args []types.Value) (types.Value, error) {
	s := run.Local[staged](c.Session)
	if args[1].Bool() {
		s.data = nil
	}
	if err := c.Memory.Fits(len(s.data) + len(args[0].Text())); err != nil {
		s.data = nil
		return types.Null, err
	}
	s.data = append(s.data, args[0].Text()...)
	return void, nil
}

var errNotAlone = sqlerr.New(sqlerr.ActiveSQLTransaction, "glassdb.commit() must be all that its transaction does")

// spentTx keeps the rest of a statement from making writes that nothing would commit.
type spentTx struct{ txn.Tx }

func (spentTx) Put(_, _ []byte) error { return errNotAlone }
func (spentTx) Delete([]byte) error   { return errNotAlone }

// commit commits a wire.Commit, or the staged one if its argument is empty, and returns the promise.
func commit(c *run.Context, args []types.Value) (_ types.Value, err error) {
	if err := c.Session.Writable("glassdb.commit()"); err != nil {
		return types.Null, err
	}
	switch c.Tx.(type) {
	case txn.SigningTx:
		return types.Null, sqlerr.Unsupported("glassdb.commit() in a transaction that is signed already").WithHint("Connect the client to the server itself.")
	case spentTx:
		return types.Null, errNotAlone
	}
	if c.Session.InBlock() || c.Tx.Savepoint() > 0 {
		return types.Null, errNotAlone
	}
	data := []byte(args[0].Text())
	if len(data) == 0 {
		s := run.Local[staged](c.Session)
		data = s.data
		defer func() {
			if !errors.As(err, new(*txn.ConflictError)) { // after which the statement runs again
				s.data = nil
			}
		}()
	}
	request, tx, err := wire.DecodeCommit(data)
	if errors.Is(err, verify.ErrEvidence) && !errors.Is(err, verify.ErrMalformed) {
		return types.Null, sqlerr.New(sqlerr.InsufficientPrivilege, "%s", verify.Reason(err))
	} else if err != nil {
		return types.Null, badArgument(err)
	}
	receipt, err := commitSigned(c, &request, &tx)
	if err != nil || receipt == nil {
		return types.Null, err
	}
	promise, err := receipt.Promise(c.Ctx)
	if err != nil {
		return types.Null, sqlerr.New(sqlerr.StatementCompletionUnknown, "the transaction was committed, but its promise could not be made: %v", err)
	}
	return types.NewText(promise.String()), nil
}

func commitSigned(c *run.Context, request *wire.Commit, tx *verify.SignedTx) (txn.Receipt, error) {
	if err := checkSigner(c, tx); err != nil {
		return nil, err
	}
	if err := checkReads(c, tx.Reads); err != nil {
		return nil, err
	}
	oids, err := apply(c, request)
	if err != nil {
		return nil, orStale(c, tx.Reads, err)
	}
	signature := &txn.Signature{Tx: *tx, Encoded: request.Signed, Salts: make([]verify.Salt, len(request.Writes))}
	for i := range request.Writes {
		signature.Salts[i] = request.Writes[i].Salt
	}
	c.Session.SignAs(txn.Author{Role: tx.Role, Signature: signature})
	receipt, err := c.Session.CommitNow(c.Ctx)
	// A conflict on what only the server read is tried again here. One on a signed read is the client's.
	if conflict, ok := errors.AsType[*txn.ConflictError](err); ok {
		if slices.ContainsFunc(tx.Reads, func(r verify.Read) bool { return r.Span.Contains(conflict.Key) }) {
			return nil, clientConflict(c, conflict.Key)
		}
		return nil, err
	}
	spend(c, oids)
	c.Tx = spentTx{c.Tx}
	return receipt, err
}

func clientConflict(c *run.Context, key []byte) error {
	e := table.DescribeConflict(c.Catalog, c.Env, &txn.ConflictError{Key: key})
	e.Where = wire.ConflictContext(key)
	return e
}

// apply makes a commit's writes, and returns the OIDs that its script used.
func apply(c *run.Context, request *wire.Commit) ([]drawn, error) {
	writes := request.Writes
	if len(request.Script) > 0 || len(writes) > 0 && verify.SpaceOf(writes[0].Key) == verify.CatalogSpace {
		return replay(c, request)
	}
	changes := make([]table.Change, len(writes))
	for i, w := range writes {
		changes[i] = table.Change{Key: w.Key, Value: w.Value}
	}
	return nil, table.Apply(c, changes)
}

// checkReads refuses reads of a table that the user holds nothing on, since a conflict would tell which of its keys changed.
func checkReads(c *run.Context, reads []verify.Read) error {
	gate := proving.GateOf(c)
	for _, read := range reads {
		id, ok := row.ObjectOf(read.Span.Start)
		if last, _ := row.ObjectOf(read.Span.End); ok && id == last && isOwnOID(c, id) {
			continue
		}
		if err := gate.Check(c, read.Span); err != nil {
			return err
		}
	}
	return nil
}

// orStale returns a conflict in place of a refusal that outdated reads explain. Writes that were sound in the state that
// the client read may break a constraint in this one, and then the client should simply try again.
func orStale(c *run.Context, reads []verify.Read, refusal error) error {
	e, ok := errors.AsType[*sqlerr.Error](refusal)
	if !ok || e.Code == sqlerr.SerializationFailure {
		return refusal
	}
	newest, _, err := c.Session.At(c.Ctx, verify.Moment{})
	if err != nil {
		return refusal
	}
	for _, read := range reads {
		for v, err := range newest.History(c.Ctx, ledger.HistoryQuery{Span: read.Span, NewestFirst: true}) {
			if err != nil {
				return refusal
			}
			if v.Time > read.At {
				return clientConflict(c, v.Key)
			}
			if read.Span.IsKey() {
				break
			}
		}
	}
	return refusal
}
