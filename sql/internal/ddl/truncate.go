package ddl

import (
	"cmp"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/sequence"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (d *definer) truncate(stmt *pg.TruncateStmt) error {
	var tables []*catalog.Relation
	for _, node := range stmt.Relations {
		t, err := d.existing(node.GetRangeVar())
		if err != nil {
			return err
		}
		if t.Kind != catalog.KindTable {
			return table.NotATable(t)
		}
		if !slices.Contains(tables, t) {
			tables = append(tables, t)
		}
	}
	for i := 0; i < len(tables); i++ {
		t := tables[i]
		err := cmp.Or(d.user().Require(t, catalog.Truncate), table.RequireErasable(d.Context, t, "truncate"),
			table.RequireSettled(d.Context, t, "TRUNCATE"))
		if err != nil {
			return err
		}
		for _, key := range d.Catalog.ForeignKeysTo(t) {
			if slices.Contains(tables, key.Table) {
				continue
			}
			if stmt.Behavior != pg.DropBehavior_DROP_CASCADE {
				return sqlerr.New(sqlerr.FeatureNotSupported, "cannot truncate a table referenced in a foreign key constraint").
					WithDetail(`Table "%s" references "%s".`, key.Table.Name, t.Name).
					WithHint(`Truncate table "%s" at the same time, or use TRUNCATE ... CASCADE.`, key.Table.Name)
			}
			d.notice(sqlerr.New(sqlerr.SuccessfulCompletion, `truncate cascades to table "%s"`, key.Table.Name))
			tables = append(tables, key.Table)
		}
	}
	return forEach(tables, func(t *catalog.Relation) error {
		if err := table.Truncate(d.Context, t); err != nil || !stmt.RestartSeqs {
			return err
		}
		return forEach(d.ownedSequences(t), func(r *catalog.Relation) error {
			return d.change(r.OID, func(r *catalog.Relation) error {
				return cmp.Or(d.user().RequireOwner(r), d.restart(r.Sequence, sequence.State{LastValue: r.Sequence.Start}))
			})
		})
	})
}
