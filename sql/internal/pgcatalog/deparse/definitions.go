package deparse

import (
	"fmt"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// Expression prints a stored expression over the columns of a table, which may be nil.
func Expression(d directory.Directory, sql string, table *catalog.Relation, pretty bool) (string, error) {
	node, err := parse.Expression(sql)
	if err != nil {
		return "", err
	}
	p := &printer{Directory: d, pretty: pretty, scope: &scope{}, view: &viewSource{}}
	if table != nil {
		for _, slot := range table.LiveSlots() {
			c := &table.Columns[slot]
			p.scope.columns = append(p.scope.columns, column{name: c.Name, current: c.Name, text: types.QuoteIdent(c.Name), typ: c.TypeOID})
		}
		p.scope.sources = []source{{table.Name, table.Name, p.scope.columns}}
	}
	return p.finish(p.expression(node).text)
}

// DefaultSQL returns a column's default as an expression that stands alone: a bare literal has the column's type.
func DefaultSQL(c *catalog.Column) string {
	if node, err := parse.Expression(c.Default.SQL); err == nil && (node.GetAConst().GetSval() != nil || node.GetAConst().GetIsnull()) {
		return c.Default.SQL + "::" + types.Format(types.Of(c.TypeOID))
	}
	return c.Default.SQL
}

// View prints the query of a view. A computed one has none, and is printed as a query of itself.
func View(d directory.Directory, view *catalog.Relation, pretty bool) (string, error) {
	definition := view.View
	if definition == nil {
		definition = &catalog.View{Query: "TABLE " + directory.Qualified(view.Schema, view.Name)}
	}
	s, err := parse.One(definition.Query)
	if err != nil {
		return "", err
	}
	p := &printer{Directory: d, pretty: pretty, view: &viewSource{definition.Dependencies, s.AsOf}}
	text, _ := p.query(s.Node.GetSelectStmt(), view.ColumnNames(view.LiveSlots()), resolved)
	return p.finish(text + ";")
}

// Index prints the statement that would make an index.
func Index(d directory.Directory, index *catalog.Relation, pretty bool) string {
	table := directory.Qualified(index.Schema, index.Table.Name)
	if pretty {
		table = d.RelationName(index.Table)
	}
	keys := make([]term, len(index.Columns))
	for i, order := range index.Index.Order {
		keys[i].text = types.QuoteIdent(index.Columns[i].Name) + direction(order&catalog.Descending != 0, order&catalog.NullsFirst != 0)
	}
	options := make([]term, len(index.Options))
	for i, option := range index.Options {
		name, value, _ := strings.Cut(option, "=")
		options[i].text = types.QuoteIdent(name) + "=" + when(types.QuoteIdent(value) == value, value) + when(types.QuoteIdent(value) != value, quote(value))
	}
	return fmt.Sprintf("CREATE %sINDEX %s ON %s USING btree (%s)%s", when(index.Index.Unique, "UNIQUE "),
		types.QuoteIdent(index.Name), table, list(keys), when(len(options) > 0, " WITH ("+list(options)+")"))
}

// ActionName returns a foreign key's action as SQL.
func ActionName(a catalog.Action) string {
	switch a {
	case catalog.Restrict:
		return "RESTRICT"
	case catalog.Cascade:
		return "CASCADE"
	case catalog.SetNull:
		return "SET NULL"
	case catalog.SetDefault:
		return "SET DEFAULT"
	}
	return "NO ACTION"
}

// Constraint prints a constraint as ALTER TABLE would add it.
func Constraint(d directory.Directory, table *catalog.Relation, c *catalog.Constraint, pretty bool) (string, error) {
	columns, notValid := columnList(table, c.Columns), when(c.NotValid, " NOT VALID")
	switch c.Kind {
	case catalog.PrimaryKey:
		return "PRIMARY KEY " + columns, nil
	case catalog.Unique:
		return "UNIQUE " + columns, nil
	case catalog.Check:
		condition, err := Expression(d, c.Check.SQL, table, pretty)
		return "CHECK (" + condition + ")" + notValid, err
	}
	to := c.References
	target := d.Catalog.RelationByOID(to.Table)
	return "FOREIGN KEY " + columns + " REFERENCES " + d.RelationName(target) + columnList(target, to.Columns) +
		when(to.MatchFull, " MATCH FULL") +
		when(to.OnUpdate != catalog.NoAction, " ON UPDATE "+ActionName(to.OnUpdate)) +
		when(to.OnDelete != catalog.NoAction, " ON DELETE "+ActionName(to.OnDelete)) +
		when(len(to.DeleteSets) > 0, " "+columnList(table, to.DeleteSets)) +
		when(to.Deferrable, " DEFERRABLE") + when(to.InitiallyDeferred, " INITIALLY DEFERRED") + notValid, nil
}

func columnList(table *catalog.Relation, slots []int) string {
	return "(" + identifiers(table.ColumnNames(slots)) + ")"
}
