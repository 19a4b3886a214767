package signed

import (
	"bytes"
	"cmp"
	"maps"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/proving"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/wire"
)

// read answers a wire.ReadRequest.
func read(c *run.Context, args []types.Value) (types.Value, error) {
	request, err := wire.DecodeReadRequest([]byte(args[0].Text()))
	if err != nil {
		return types.Null, badArgument(err)
	}
	tx := c.Tx
	if tx == nil || request.Snapshot != 0 && request.Snapshot != tx.Snapshot() {
		if tx, err = c.Store.Begin(c.Ctx, txn.Options{Snapshot: request.Snapshot}); err != nil {
			return types.Null, err
		}
		defer tx.Rollback()
	}
	state, gate := tx.Unvalidated(), proving.GateOf(c)
	catalogTime, err := state.CatalogTime(c.Ctx)
	if err != nil {
		return types.Null, err
	}
	reply := wire.StartReadReply(tx.Snapshot(), catalogTime)
	for _, scan := range request.Scans {
		if err := gate.Check(c, scan.Span); err != nil {
			return types.Null, err
		}
		if reply, err = appendScan(c, reply, state, scan); err != nil {
			return types.Null, err
		}
		reply = wire.EndScan(reply)
	}
	return types.NewTextOwning(reply), nil
}

func appendScan(c *run.Context, reply []byte, state txn.Reader, scan wire.Scan) ([]byte, error) {
	span := scan.Span
	if span.IsKey() {
		value, found, err := state.Get(c.Ctx, span.Start)
		if found {
			reply = wire.AppendPair(reply, span.Start, value)
		}
		return reply, cmp.Or(err, c.Memory.Fits(len(reply)))
	}
	if verify.SpaceOf(span.Start) == verify.CatalogSpace && bytes.Compare(span.End, []byte{byte(verify.RowSpace)}) > 0 {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, "a span crosses the catalog's edge")
	}
	rows := state.Scan(c.Ctx, span, scan.Reverse)
	defer rows.Close()
	for n := 0; (n < scan.Limit || scan.Limit == 0) && rows.Next(); n++ {
		reply = wire.AppendPair(reply, rows.Key(), rows.Value())
		if err := cmp.Or(c.Memory.Fits(len(reply)), c.Interrupted()); err != nil {
			return nil, err
		}
	}
	return reply, rows.Err()
}

// prove answers a wire.ProveRequest, with a row for each page.
func prove(c *run.Context, args []types.Value) (run.Rows, error) {
	if _, proxied := c.Tx.(txn.SigningTx); proxied || c.Tx == nil {
		return nil, sqlerr.Unsupported("glassdb.prove() through the proxy or in the past").WithHint("Use VERIFY, or connect to the server itself.")
	}
	request, err := wire.DecodeProveRequest([]byte(args[0].Text()))
	if err != nil {
		return nil, badArgument(err)
	}
	return run.Pulled(func(yield func([]types.Value, error) bool) {
		for page, err := range proving.Prove(c, request.Question, request.Links) {
			if !yield([]types.Value{types.NewTextOwning(page.Proof)}, err) {
				return
			}
		}
	}), nil
}

var feedColumns = []run.Column{column("block", types.Int8), column("shard", types.Int4), column("data", types.Bytea), column("last", types.Bool)}

// blockFeed gives each shard's part of a run of blocks, in chunks.
func blockFeed(c *run.Context, args []types.Value) (run.Rows, error) {
	if !access.Current(c).IsAuditor() {
		return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for function block_feed").
			WithHint("Whole blocks take membership in the role %s.", catalog.Auditor)
	}
	first, last := args[0].Int(), args[1].Int()
	if first < 1 {
		return nil, sqlerr.New(sqlerr.InvalidParameterValue, "the first block is block 1")
	}
	return run.Pulled(func(yield func([]types.Value, error) bool) {
		for block := first; block <= last; block++ {
			parts, err := c.Store.Block(c.Ctx, uint64(block), true)
			if err = cmp.Or(err, c.Interrupted()); err != nil {
				yield(nil, err)
				return
			}
			for shard, part := range parts {
				data, err := part.MarshalBinary()
				for last := false; !last; {
					chunk := data[:min(len(data), wire.ChunkSize)]
					data = data[len(chunk):]
					last = len(data) == 0
					if !yield([]types.Value{types.NewInt(block), types.NewInt(int64(shard)), bytea(chunk), types.NewBool(last)}, err) {
						return
					}
				}
			}
		}
	}), nil
}

var sideColumns = []run.Column{column("counter", types.Int8), column("next", types.Int8), column("secret", types.Text), column("value", types.Bytea)}

// exportSide gives what a backup needs beside the blocks. That includes password verifiers, so an auditor may not call it.
func exportSide(c *run.Context, _ []types.Value) (run.Rows, error) {
	if err := proving.RequireSuperuser(c, "export_side"); err != nil {
		return nil, err
	}
	side, err := c.Store.ExportSide(c.Ctx)
	if err != nil {
		return nil, err
	}
	var rows [][]types.Value
	for _, counter := range slices.Sorted(maps.Keys(side.Counters)) {
		rows = append(rows, []types.Value{types.NewInt(int64(counter)), types.NewInt(side.Counters[counter]), types.Null, types.Null})
	}
	for _, name := range slices.Sorted(maps.Keys(side.Secrets)) {
		rows = append(rows, []types.Value{types.Null, types.Null, types.NewText(name), bytea(side.Secrets[name])})
	}
	return run.Listed("", rows), nil
}
