package systable

import (
	"cmp"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/sequence"
	"github.com/glassdb/glassdb/sql/internal/types"
)

func init() {
	define(live, map[string]func(*builder){
		"pg_settings": pgSettings, "pg_stat_activity": pgStatActivity, "pg_stat_ssl": pgStatSSL, "pg_stat_gssapi": pgStatGSSAPI,
		"pg_stat_database": pgStatDatabase, "pg_prepared_statements": pgPreparedStatements, "pg_cursors": pgCursors, "pg_sequences": pgSequences,
	})
	for _, family := range []string{"pg_stat_all_", "pg_stat_user_", "pg_statio_all_", "pg_statio_user_"} {
		define(perCatalog, map[string]func(*builder){family + "tables": statistics(catalog.KindTable), family + "indexes": statistics(catalog.KindIndex)})
	}
}

// statistics lists the relations of a kind. Nothing is counted, so the counters stay as PostgreSQL's are after a reset.
func statistics(kind catalog.Kind) func(*builder) {
	return func(b *builder) {
		for _, r := range b.Catalog.Relations() {
			if r.Kind != kind {
				continue
			}
			table := cmp.Or(r.Table, r)
			row := fields{"relid": number(table.OID), "schemaname": text(r.Schema), "relname": text(table.Name)}
			if r.Kind == catalog.KindIndex {
				row["indexrelid"], row["indexrelname"] = number(r.OID), text(r.Name)
			}
			b.add(b.zeroCounters(), row)
		}
	}
}

func (b *builder) zeroCounters() fields {
	counters := fields{}
	for _, c := range b.table.relation.Columns {
		if c.TypeOID == types.Int8 || c.TypeOID == types.Float8 {
			counters[c.Name] = number(0)
		}
	}
	return counters
}

func pgStatDatabase(b *builder) {
	b.add(b.zeroCounters(), fields{
		"datid": number(directory.DatabaseOID), "datname": b.database(), "numbackends": number(len(b.Context.Session.Activity())),
	})
}

func pgSettings(b *builder) {
	for _, s := range b.Context.Session.Settings() {
		b.add(fields{
			"name": text(s.Name), "setting": text(s.Value), "unit": nonEmpty(s.Unit), "category": text(s.Category),
			"short_desc": text(s.Description), "context": text(s.Context), "vartype": text(s.Type), "source": text(s.Source),
			"min_val": nonEmpty(s.Min), "max_val": nonEmpty(s.Max), "enumvals": array(s.Choices, text),
			"boot_val": text(s.Boot), "reset_val": text(s.Reset), "pending_restart": boolean(false),
		})
	}
}

// mayWatch reports whether the reader may see what a role's connections are doing.
func (b *builder) mayWatch(user string) bool {
	role := b.Context.Today.Role(user)
	return b.user.IsSuperuser() || role != nil && b.user.ActsAs(role.OID)
}

func pgStatActivity(b *builder) {
	for _, a := range b.Context.Session.Activity() {
		open := fields{
			"datid": number(directory.DatabaseOID), "datname": text(a.Database), "pid": number(a.PID), "usename": text(a.User),
			"application_name": text(a.Application),
		}
		if role := b.Context.Today.Role(a.User); role != nil {
			open["usesysid"] = number(role.OID)
		}
		if !b.mayWatch(a.User) {
			b.add(open, fields{"query": text("<insufficient privilege>")})
			continue
		}
		b.add(open, fields{
			"client_addr": only(a.Client.IsValid(), text(a.Client.Addr().Unmap().String())), "client_port": number(int(a.Client.Port())),
			"backend_start": instant(a.Connected), "xact_start": instant(a.TransactionStarted), "query_start": instant(a.QueryStarted),
			"state_change": instant(a.StateChange), "state": text(a.State), "backend_type": text("client backend"),
			"query": text(strings.ToValidUTF8(a.Query, "?")),
		})
	}
}

func pgStatSSL(b *builder) {
	for _, a := range b.Context.Session.Activity() {
		if b.mayWatch(a.User) {
			b.add(fields{"pid": number(a.PID), "ssl": boolean(a.TLS)})
		}
	}
}

func pgStatGSSAPI(b *builder) {
	for _, a := range b.Context.Session.Activity() {
		b.add(fields{"pid": number(a.PID), "gss_authenticated": boolean(false), "encrypted": boolean(false)})
	}
}

func pgPreparedStatements(b *builder) {
	for _, s := range b.Context.Session.PreparedStatements() {
		b.add(b.zeroCounters(), fields{
			"name": text(s.Name), "statement": text(s.Text), "prepare_time": instant(s.Prepared),
			"parameter_types": types.NewArray(each(s.Params, number)), "from_sql": boolean(s.FromSQL),
		})
	}
}

func pgCursors(b *builder) {
	for _, c := range b.Context.Session.Cursors() {
		b.add(fields{
			"name": text(c.Name), "statement": text(c.Text), "is_holdable": boolean(c.Holdable), "is_binary": boolean(c.Binary),
			"is_scrollable": boolean(c.Scrollable), "creation_time": instant(c.Created),
		})
	}
}

func pgSequences(b *builder) {
	for _, r := range b.Catalog.Relations() {
		s := r.Sequence
		if s == nil {
			continue
		}
		var state sequence.State
		if b.user.OnRelation(r).Held&(catalog.Select|catalog.Usage) != 0 && b.err == nil {
			state, b.err = sequence.Read(b.Context.Ctx, b.Context.Store, s)
		}
		b.add(fields{
			"schemaname": text(r.Schema), "sequencename": text(r.Name), "sequenceowner": b.roleName(r.Owner), "data_type": number(s.Type),
			"start_value": number(s.Start), "min_value": number(s.Min), "max_value": number(s.Max), "increment_by": number(s.Increment),
			"cycle": boolean(s.Cycle), "cache_size": number(s.Cache), "last_value": only(state.IsCalled, number(state.LastValue)),
		})
	}
}
