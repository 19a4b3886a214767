package proving

import (
	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/datetime"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

// Schema holds the ledger's functions and views.
const Schema = "glassdb"

// Function returns the signature of a function of Schema.
func Function(name string, volatility builtin.Volatility, code builtin.Scalar, result types.OID, args ...types.OID) builtin.Function {
	return builtin.Function{Schema: Schema, Name: name, Args: args, Result: result, Volatility: volatility, Scalar: code}
}

func init() {
	builtin.Register(
		Function("block", builtin.Stable, newestBlock, types.Int8),
		Function("digest", builtin.Stable, newestDigest, types.Text),
		Function("digest", builtin.Stable, digestAt, types.Text, types.Int8),
		Function("block_at", builtin.Stable, blockAt, types.Int8, types.TimestampTZ),
		Function("promise", builtin.Stable, lastPromise, types.Text),
		Function("remove_node", builtin.Volatile, removeNode, types.Text, types.Text),
	)
}

func newestBlock(c *run.Context, _ []types.Value) (types.Value, error) {
	d, err := c.Session.Digest(c.Ctx)
	return types.NewInt(int64(d.Block)), err
}

func newestDigest(c *run.Context, _ []types.Value) (types.Value, error) {
	d, err := c.Session.Digest(c.Ctx)
	return types.NewText(d.String()), err
}

func digestAt(c *run.Context, args []types.Value) (types.Value, error) {
	if args[0].Int() < 0 {
		return types.Null, sqlerr.New(sqlerr.InvalidParameterValue, "block %d does not exist", args[0].Int())
	}
	d, err := c.Store.DigestAt(c.Ctx, uint64(args[0].Int()))
	return types.NewText(d.String()), err
}

func blockAt(c *run.Context, args []types.Value) (types.Value, error) {
	block, err := c.Store.BlockAt(c.Ctx, commitTime(args[0].Int()))
	return types.NewInt(int64(block)), err
}

// commitTime converts a timestamptz, infinite ones too.
func commitTime(timestamp int64) verify.Time {
	epoch := verify.TimeOf(datetime.ToTime(0))
	return min(verify.Time(timestamp), verify.Forever-epoch) + epoch
}

func lastPromise(c *run.Context, _ []types.Value) (types.Value, error) {
	receipt := c.Session.LastCommit()
	if receipt == nil {
		return types.Null, nil
	}
	promise, err := receipt.Promise(c.Ctx)
	return types.NewText(promise.String()), err
}

// RequireSuperuser fails with 42501, naming a function, for anyone else.
func RequireSuperuser(c *run.Context, function string) error {
	if access.Current(c).IsSuperuser() {
		return nil
	}
	return sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for function %s", function).WithDetail("It takes a superuser.")
}

func removeNode(c *run.Context, args []types.Value) (types.Value, error) {
	if err := RequireSuperuser(c, "remove_node"); err != nil {
		return types.Null, err
	}
	cluster, ok := c.Store.(txn.Membership)
	if !ok {
		return types.Null, sqlerr.Unsupported("removing a node through a server that is no member of a cluster")
	}
	id, err := cluster.RemoveNode(c.Ctx, args[0].Text())
	return types.NewText(id), err
}
