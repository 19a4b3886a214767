package ddl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (d *definer) createView(stmt *pg.ViewStmt) error {
	if err := refuseViewFeatures(stmt); err != nil {
		return err
	}
	planner := query.NewPlanner(d.Context, d.statement)
	q, err := planner.Query(stmt.Query)
	if err != nil {
		return err
	}
	if len(stmt.Aliases) > len(q.Columns) {
		return sqlerr.New(sqlerr.SyntaxError, "CREATE VIEW specifies more column names than columns")
	}
	r, err := d.viewToDefine(stmt)
	if err != nil {
		return err
	}
	old := r.Columns
	r.Columns, r.View = nil, &catalog.View{RuleOID: r.View.RuleOID}
	if err := resultColumns(r, q.Columns, words(stmt.Aliases)); err != nil {
		return err
	}
	if err := keepColumns(old, r.Columns); err != nil {
		return err
	}
	for _, dependency := range planner.Dependencies() {
		if d.reads(dependency.OID, r.OID) {
			return sqlerr.New(sqlerr.InvalidObjectDefinition, `infinite recursion detected in rules for relation "%s"`, r.Name)
		}
		r.View.Dependencies = append(r.View.Dependencies, dependency)
		d.use(dependency.OID)
	}
	if err := d.storeQuery(r.View, d.viewText(stmt)); err != nil {
		return table.Unplaced(err)
	}
	return d.save(r)
}

// storeQuery is stored for a view's query.
func (d *definer) storeQuery(view *catalog.View, text string) error {
	s, err := parse.One(text)
	if err != nil {
		return err
	}
	planner := query.NewPlanner(d.Context, s)
	if _, err := planner.Query(s.Node); err != nil {
		return err
	}
	view.Query, err = editText(s, 0, func(m proto.Message) (*splice, error) { return d.fixMeaning(planner, m, &view.Relations) })
	return err
}

func refuseViewFeatures(stmt *pg.ViewStmt) error {
	selection := stmt.Query.GetSelectStmt()
	switch {
	case stmt.WithCheckOption > pg.ViewCheckOption_NO_CHECK_OPTION:
		return sqlerr.Unsupported("WITH CHECK OPTION")
	case selection.IntoClause != nil:
		return sqlerr.New(sqlerr.FeatureNotSupported, "views must not contain SELECT INTO")
	case slices.ContainsFunc(selection.WithClause.GetCtes(), func(n *pg.Node) bool { return n.GetCommonTableExpr().Ctequery.GetSelectStmt() == nil }):
		return sqlerr.New(sqlerr.FeatureNotSupported, "views must not contain data-modifying statements in WITH")
	}
	_, err := withOptions(catalog.KindView, nil, stmt.Options)
	return err
}

// viewToDefine returns a new view, or a copy of the one that OR REPLACE replaces.
func (d *definer) viewToDefine(stmt *pg.ViewStmt) (*catalog.Relation, error) {
	schema, err := d.creationSchema(stmt.View)
	if err != nil {
		return nil, table.Unplaced(err)
	}
	old := d.Catalog.Relation(schema.Name, stmt.View.Relname)
	switch {
	case old == nil || !stmt.Replace:
		return d.newRelation(catalog.KindView, stmt.View, false)
	case old.Kind != catalog.KindView:
		return nil, cmp.Or[error](d.user().RequireOwner(old), wrongKind(old, catalog.KindView))
	}
	return d.edit(old.OID), d.user().RequireOwner(old)
}

// keepColumns checks that a view's new columns start with its old ones, and carries their comments over.
func keepColumns(old, columns []catalog.Column) error {
	if len(columns) < len(old) {
		return sqlerr.New(sqlerr.InvalidTableDefinition, "cannot drop columns from view")
	}
	for i, was := range old {
		switch is := &columns[i]; {
		case is.Name != was.Name:
			return sqlerr.New(sqlerr.InvalidTableDefinition, `cannot change name of view column "%s" to "%s"`, was.Name, is.Name).
				WithHint("Use ALTER VIEW ... RENAME COLUMN ... to change name of view column instead.")
		case is.Type() != was.Type():
			return sqlerr.New(sqlerr.InvalidTableDefinition, `cannot change data type of view column "%s" from %s to %s`,
				was.Name, types.Format(was.Type()), types.Format(is.Type()))
		default:
			is.Comment = was.Comment
		}
	}
	return nil
}

// reads reports whether a relation is a view, or reads it at any remove.
func (d *definer) reads(relation, view uint32) bool {
	seen := []uint32{relation}
	for i := 0; i < len(seen); i++ {
		if r := d.relation(seen[i]); r != nil && r.View != nil {
			for _, dependency := range r.View.Dependencies {
				if !slices.Contains(seen, dependency.OID) {
					seen = append(seen, dependency.OID)
				}
			}
		}
	}
	return slices.Contains(seen, view)
}

// viewText returns the source of a view's query.
func (d *definer) viewText(stmt *pg.ViewStmt) string {
	tokens := d.ownTokens()
	name := tokenAt(tokens, stmt.View.Location)
	as := name + 1
	for d.spelling(tokens[as]) != "as" || d.spelling(tokens[as-1]) == "." {
		as++
	}
	// In CREATE SCHEMA, the next element follows with nothing between.
	text := d.textFrom(as+1, func(t parse.Token) bool {
		previous := d.spelling(tokens[tokenAt(tokens, t.Start)-1])
		return slices.Contains([]string{"create", "grant"}, d.spelling(t)) && previous != "as" && previous != "."
	})
	if d.spelling(tokens[name-2]) != "recursive" {
		return text
	}
	columns := words(stmt.Aliases)
	for i, column := range columns {
		columns[i] = types.QuoteIdent(column)
	}
	return fmt.Sprintf("WITH RECURSIVE %[1]s(%[2]s) AS (%[3]s) SELECT %[2]s FROM %[1]s",
		types.QuoteIdent(stmt.View.Relname), strings.Join(columns, ", "), text)
}
