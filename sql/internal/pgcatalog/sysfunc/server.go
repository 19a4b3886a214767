package sysfunc

import (
	"net/netip"
	"slices"
	"time"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// These are what tools ask about the server as they connect.
func init() {
	define("pg_postmaster_start_time", types.TimestampTZ, always(types.NewTime(time.Now())), nil)
	define("pg_client_encoding", types.Name, func(d directory.Directory, _ []types.Value) (types.Value, error) {
		return printed(d.Context.Session.Setting("client_encoding"))
	}, nil)
	define("inet_client_addr", types.Text, ofClient(func(a netip.AddrPort) types.Value { return types.NewText(a.Addr().Unmap().String()) }), nil)
	define("inet_client_port", types.Int4, ofClient(func(a netip.AddrPort) types.Value { return types.NewInt(int64(a.Port())) }), nil)
	for _, name := range []string{"pg_is_in_recovery", "pg_is_wal_replay_paused", "pg_jit_available"} {
		define(name, types.Bool, always(types.NewBool(false)), nil)
	}
	for _, counter := range []string{"numscans", "live_tuples", "dead_tuples"} { // as in pg_stat_user_tables
		define("pg_stat_get_"+counter, types.Int8, always(types.NewInt(0)), signature{types.Oid})
	}

	settings := builtin.Function{Name: "pg_show_all_settings", Result: types.Record, Volatility: builtin.Stable, Set: showAllSettings}
	for _, c := range directory.SystemRelation(directory.CatalogSchema, "pg_settings").Columns {
		settings.Columns = append(settings.Columns, column(c.Name, c.TypeOID))
	}
	builtin.Register(settings)
}

func ofClient(part func(netip.AddrPort) types.Value) body {
	return func(d directory.Directory, _ []types.Value) (types.Value, error) {
		all := d.Context.Session.Activity()
		if i := slices.IndexFunc(all, func(a run.Activity) bool { return a.PID == d.Context.Session.PID() }); i >= 0 && all[i].Client.IsValid() {
			return part(all[i].Client), nil
		}
		return types.Null, nil
	}
}

func showAllSettings(c *run.Context, _ []types.Value) (run.Rows, error) {
	table, err := virtual.Find(c, c.Catalog, directory.CatalogSchema, "pg_settings")
	if err != nil {
		return nil, err
	}
	return table.Scan(c, &virtual.Request{Catalog: c.Catalog})
}
