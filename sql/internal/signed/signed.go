// Package signed is the server's side of package wire: the functions of schema glassdb that programs call to read keys,
// fetch proofs and blocks, and commit transactions that they have signed.
//
// A signed commit bypasses nothing. Its key must be registered for its role, its rows go through the same privileges
// and constraints as an INSERT's, and index entries are derived here. Catalog entries are never taken on the client's
// word: it sends the statements that made them, which run again here and must arrive at the same bytes.
package signed

import (
	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/proving"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
)

func init() {
	scalar := func(name string, code builtin.Scalar, result types.OID, args ...types.OID) builtin.Function {
		return proving.Function(name, builtin.Volatile, code, result, args...)
	}
	set := func(name string, code builtin.SetFunc, columns []run.Column, args ...types.OID) builtin.Function {
		f := scalar(name, nil, types.Record, args...)
		f.Set, f.Columns = code, columns
		return f
	}
	proofs := scalar("prove", nil, types.Bytea, types.Bytea)
	proofs.Set = prove
	builtin.Register(
		scalar("add_key", addKey, types.Void, types.Text, types.Text),
		scalar("revoke_key", revokeKey, types.Void, types.Text),
		scalar("read", read, types.Bytea, types.Bytea),
		scalar("stage", stage, types.Void, types.Bytea, types.Bool),
		scalar("commit", commit, types.Text, types.Bytea),
		scalar("draw", draw, types.Int8, types.Int8, types.Int8),
		scalar("set_counter", setCounter, types.Void, types.Int8, types.Int8),
		proofs,
		set("block_feed", blockFeed, feedColumns, types.Int8, types.Int8),
		set("export_side", exportSide, sideColumns),
	)
}

var void = types.NewText("")

func column(name string, t types.OID) run.Column { return run.Column{Name: name, Type: types.Of(t)} }

func bytea(data []byte) types.Value { return types.NewText(string(data)) }

// badArgument reports a message that does not decode.
func badArgument(err error) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, "%s", verify.Reason(err))
}
