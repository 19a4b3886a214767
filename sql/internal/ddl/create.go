package ddl

import (
	"cmp"
	"slices"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/dml"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (d *definer) createTable(stmt *pg.CreateStmt) error {
	switch {
	case stmt.Partspec != nil || stmt.Partbound != nil:
		return sqlerr.Unsupported("partitioning")
	case len(stmt.InhRelations) > 0:
		return sqlerr.Unsupported("table inheritance")
	case stmt.OfTypename != nil:
		return sqlerr.Unsupported("CREATE TABLE OF a type")
	}
	into := &pg.IntoClause{
		Rel: stmt.Relation, Options: stmt.Options, OnCommit: stmt.Oncommit, TableSpaceName: stmt.Tablespacename, AccessMethod: stmt.AccessMethod,
	}
	t, err := d.newTable(into, stmt.IfNotExists)
	if err != nil || t == nil {
		return err
	}
	var (
		drafts      []*columnDraft
		constraints []*pg.Constraint
		likenesses  []*likeness
	)
	for _, element := range stmt.TableElts {
		switch n := element.Node.(type) {
		case *pg.Node_ColumnDef:
			draft, err := draftColumn(t, n.ColumnDef)
			if err != nil {
				return err
			}
			drafts, constraints = append(drafts, draft), append(constraints, draft.constraints...)
		case *pg.Node_Constraint:
			constraints = append(constraints, n.Constraint)
		case *pg.Node_TableLikeClause:
			like, err := d.copyColumns(t, n.TableLikeClause)
			if err != nil {
				return err
			}
			likenesses = append(likenesses, like)
		}
	}
	if err := forEach(drafts, func(draft *columnDraft) error { return d.finishColumn(t, draft) }); err != nil {
		return err
	}
	if err := d.save(t); err != nil {
		return err
	}
	// A foreign key may reference a key that LIKE brings.
	constraints = inCreationOrder(constraints)
	foreign := len(slices.DeleteFunc(slices.Clone(constraints), func(c *pg.Constraint) bool { return c.Contype == pg.ConstrType_CONSTR_FOREIGN }))
	add := func(c *pg.Constraint) error { return d.addConstraint(t.OID, c) }
	if err := forEach(constraints[:foreign], add); err != nil {
		return err
	}
	if err := forEach(likenesses, func(like *likeness) error { return d.copyConstraints(t.OID, like) }); err != nil {
		return err
	}
	return forEach(constraints[foreign:], add)
}

// newTable starts a table with no columns. It returns nil if the name is taken and ifNotExists.
func (d *definer) newTable(into *pg.IntoClause, ifNotExists bool) (*catalog.Relation, error) {
	t, err := d.newRelation(catalog.KindTable, into.Rel, ifNotExists)
	if err != nil || t == nil {
		return nil, err
	}
	if into.OnCommit > pg.OnCommitAction_ONCOMMIT_NOOP {
		return nil, sqlerr.New(sqlerr.InvalidTableDefinition, "ON COMMIT can only be used on temporary tables")
	}
	options, err := withOptions(catalog.KindTable, nil, into.Options)
	return t, cmp.Or(err, checkPlacement(into.TableSpaceName, into.AccessMethod), d.setOptions(t, options))
}

// inCreationOrder sorts constraints as PostgreSQL makes them, which decides their generated names, and merges keys that
// repeat one another.
func inCreationOrder(constraints []*pg.Constraint) []*pg.Constraint {
	order := []pg.ConstrType{
		pg.ConstrType_CONSTR_CHECK, pg.ConstrType_CONSTR_PRIMARY, pg.ConstrType_CONSTR_UNIQUE, pg.ConstrType_CONSTR_FOREIGN,
	}
	var kept []*pg.Constraint
	for _, c := range slices.SortedStableFunc(slices.Values(constraints), func(a, b *pg.Constraint) int {
		return slices.Index(order, a.Contype) - slices.Index(order, b.Contype)
	}) {
		same := slices.IndexFunc(kept, func(key *pg.Constraint) bool {
			return c.Contype == pg.ConstrType_CONSTR_UNIQUE && key.Contype != pg.ConstrType_CONSTR_CHECK &&
				refuseKeyFeatures(c) == nil && slices.Equal(words(c.Keys), words(key.Keys))
		})
		if same < 0 {
			kept = append(kept, c)
		} else if kept[same].Conname == "" {
			kept[same] = proto.CloneOf(kept[same])
			kept[same].Conname = c.Conname
		}
	}
	return kept
}

// splitInto returns the INTO clause of a SELECT, or nil, and the query without it.
func splitInto(stmt *pg.SelectStmt) (*pg.IntoClause, *pg.Node) {
	stmt = proto.CloneOf(stmt)
	first := stmt
	for first.Larg != nil {
		first = first.Larg
	}
	into := first.IntoClause
	first.IntoClause = nil
	return into, &pg.Node{Node: &pg.Node_SelectStmt{SelectStmt: stmt}}
}

// resultColumns appends a query's columns to r, the first of them under other names.
func resultColumns(r *catalog.Relation, columns []run.Column, names []string) error {
	for i, c := range columns {
		if i < len(names) {
			c.Name = names[i]
		}
		if c.Type.OID == types.Unknown {
			c.Type = types.Of(types.Text)
		}
		if err := appendColumn(r, catalog.Column{Name: c.Name, TypeOID: c.Type.OID, TypeMod: c.Type.Mod}); err != nil {
			return err
		}
	}
	return nil
}

func (d *definer) createTableAs(into *pg.IntoClause, node *pg.Node, ifNotExists bool, tag *string) error {
	if node.GetSelectStmt() == nil {
		return sqlerr.Unsupported("CREATE TABLE AS EXECUTE")
	}
	plan, err := query.Prepare(d.Context, d.statement.With(node), nil, dml.Plan)
	if err != nil {
		return err
	}
	if len(plan.Params()) > 0 {
		return sqlerr.Unsupported("a parameter in CREATE TABLE AS")
	}
	reading := *d.Context // the query keeps the catalog that it was planned in
	t, err := d.newTable(into, ifNotExists)
	if err != nil || t == nil {
		return err
	}
	if len(into.ColNames) > len(plan.Columns()) {
		return sqlerr.New(sqlerr.SyntaxError, "too many column names were specified")
	}
	if err := resultColumns(t, plan.Columns(), words(into.ColNames)); err != nil {
		return err
	}
	if err := d.save(t); err != nil || into.SkipData {
		return err
	}
	rows, err := plan.Start(&reading)
	if err != nil {
		return err
	}
	defer rows.Close()
	count, err := d.fill(t, rows)
	*tag = "SELECT " + strconv.Itoa(count)
	return err
}

func (d *definer) fill(t *catalog.Relation, rows run.Rows) (count int, err error) {
	bound, err := table.Bind(d.Context, t)
	if err != nil {
		return 0, err
	}
	w, err := bound.Open(d.Context)
	if err != nil {
		return 0, err
	}
	defer w.Close()
	w.NumberRows()
	for slots := t.LiveSlots(); ; count++ {
		values, err := rows.Next()
		if err != nil || values == nil {
			return count, err
		}
		if err := cmp.Or(d.Interrupted(), w.InsertColumns(slots, values)); err != nil {
			return 0, err
		}
	}
}
