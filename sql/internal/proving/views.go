package proving

import (
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
)

// firstViewOID is that of the first of the views of Schema.
const firstViewOID = 14001

func column(name string, t types.OID) run.Column { return run.Column{Name: name, Type: types.Of(t)} }

func init() {
	views := map[string]*virtual.Table{}
	add := func(name string, t virtual.Table) {
		t.OID = firstViewOID + uint32(len(views))
		for i := range t.Columns {
			t.Columns[i].Table, t.Columns[i].Attribute = t.OID, int16(i+1)
		}
		views[name] = &t
		virtual.Publish(Schema, name)
	}
	add("blocks", blocksView)
	add("transactions", transactionsView)
	add("storage", statusView(storageRows,
		column("disk_bytes", types.Int8), column("log_bytes", types.Int8), column("cache_bytes", types.Int8), column("unsealed_bytes", types.Int8)))
	add("nodes", statusView(nodeRows,
		column("node", types.Int8), column("address", types.Text), column("cluster_address", types.Text),
		column("state", types.Text), column("replicas", types.Int4), column("leads", types.Int4)))
	add("shards", statusView(shardRows,
		column("shard", types.Int4), column("leader", types.Text), column("replicas", types.TextArray), column("sealed", types.Int8)))
	virtual.Register(func(_ *run.Context, _ *catalog.Catalog, schema, name string) (*virtual.Table, error) {
		if schema != Schema {
			return nil, nil
		}
		return views[name], nil
	})
}

// statusView returns a view of how the server keeps its data, which is nothing that a proof could show.
func statusView(rows func(*run.Context, txn.Status) ([][]types.Value, error), columns ...run.Column) virtual.Table {
	return virtual.Table{Columns: columns, Scan: func(c *run.Context, _ *virtual.Request) (run.Rows, error) {
		status, ok := c.Store.(txn.Status)
		if !ok {
			return nil, sqlerr.Unsupported("reading a server's status through the proxy").WithHint("It cannot be proven. Ask the server itself.")
		}
		listed, err := rows(c, status)
		return run.Listed("", listed), err
	}}
}

func textOrNull(s string) types.Value {
	if s == "" {
		return types.Null
	}
	return types.NewText(s)
}

func storageRows(c *run.Context, status txn.Status) ([][]types.Value, error) {
	s, err := status.Storage(c.Ctx)
	return [][]types.Value{{types.NewInt(s.DiskBytes), types.NewInt(s.LogBytes), types.NewInt(s.CacheBytes), types.NewInt(s.UnsealedBytes)}}, err
}

func nodeRows(c *run.Context, status txn.Status) (rows [][]types.Value, err error) {
	nodes, err := status.Nodes(c.Ctx)
	for _, n := range nodes {
		rows = append(rows, []types.Value{
			types.NewInt(int64(n.ID)), textOrNull(n.Address), textOrNull(n.ClusterAddress),
			types.NewText(n.State), types.NewInt(int64(n.Replicas)), types.NewInt(int64(n.Leads)),
		})
	}
	return rows, err
}

func shardRows(c *run.Context, status txn.Status) (rows [][]types.Value, err error) {
	shards, err := status.Shards(c.Ctx)
	for _, s := range shards {
		replicas := make([]types.Value, len(s.Replicas))
		for i, address := range s.Replicas {
			replicas[i] = types.NewText(address)
		}
		rows = append(rows, []types.Value{types.NewInt(int64(s.Shard)), textOrNull(s.Leader), types.NewArray(replicas), types.NewInt(int64(s.Sealed))})
	}
	return rows, err
}
