package table

import (
	"fmt"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// shownBytes is how much of each value the detail of a failing row shows.
const shownBytes = 64

func about(r *catalog.Relation, e *sqlerr.Error) *sqlerr.Error {
	e.Schema, e.Table = r.Schema, r.Name
	return e
}

func violation(r *catalog.Relation, constraint string, code sqlerr.Code, format string, args ...any) *sqlerr.Error {
	e := about(r, sqlerr.New(code, format, args...))
	e.Constraint = constraint
	return e
}

// mayShow reports whether an error's detail may hold a table's values: it must not reveal what SELECT would refuse.
func mayShow(c *run.Context, r *catalog.Relation) bool {
	return access.Current(c).Require(r, catalog.Select) == nil
}

// describeKey spells a key as in (a, b)=(1, 2). key has one value for each of slots.
func describeKey(env *types.Env, r *catalog.Relation, slots []int, key []types.Value, spell func(name string) string) string {
	names, texts := r.ColumnNames(slots), make([]string, len(slots))
	for i, slot := range slots {
		names[i], texts[i] = spell(names[i]), show(env, r.Columns[slot].TypeOID, key[i])
	}
	return "(" + strings.Join(names, ", ") + ")=(" + strings.Join(texts, ", ") + ")"
}

func unquoted(name string) string { return name }

func show(env *types.Env, t types.OID, v types.Value) string {
	if v.IsNull() {
		return "null"
	}
	return types.ToText(env, t, v)
}

func (w *Writer) withFailingRow(e *sqlerr.Error, values []types.Value) *sqlerr.Error {
	if !mayShow(w.c, w.table.Relation) {
		return e
	}
	var texts []string
	for _, slot := range w.table.LiveSlots() {
		text := show(w.c.Env, w.table.Columns[slot].TypeOID, values[slot])
		if len(text) > shownBytes {
			text = strings.ToValidUTF8(text[:shownBytes], "") + "..."
		}
		texts = append(texts, text)
	}
	return e.WithDetail("Failing row contains (%s).", strings.Join(texts, ", "))
}

func (w *Writer) nullViolation(slot int, values []types.Value) error {
	r, column := w.table.Relation, w.table.Columns[slot].Name
	e := about(r, sqlerr.New(sqlerr.NotNullViolation, `column "%s" of relation "%s" contains null values`, column, r.Name))
	if e.Column = column; w.defining {
		return e
	}
	e.Message = fmt.Sprintf(`null value in column "%s" of relation "%s" violates not-null constraint`, column, r.Name)
	return w.withFailingRow(e, values)
}

func (w *Writer) checkViolation(name string, values []types.Value) error {
	r := w.table.Relation
	if w.defining {
		return violation(r, name, sqlerr.CheckViolation, `check constraint "%s" of relation "%s" is violated by some row`, name, r.Name)
	}
	return w.withFailingRow(
		violation(r, name, sqlerr.CheckViolation, `new row for relation "%s" violates check constraint "%s"`, r.Name, name), values)
}

func (w *Writer) duplicateKey(values []types.Value) error {
	primary := w.table.PrimaryKey()
	return w.duplicate(primary.Name, primary.Columns, values)
}

func (w *Writer) duplicate(index string, slots []int, values []types.Value) error {
	message, detail := `duplicate key value violates unique constraint "%s"`, "Key %s already exists."
	if w.defining {
		message, detail = `could not create unique index "%s"`, "Key %s is duplicated."
	}
	r := w.table.Relation
	e := violation(r, index, sqlerr.UniqueViolation, message, index)
	if !mayShow(w.c, r) {
		return e
	}
	return e.WithDetail(detail, describeKey(w.c.Env, r, slots, pick(slots, values), types.QuoteIdent))
}

func (f *foreignKey) childViolation() *sqlerr.Error {
	return violation(f.child.table, f.Name, sqlerr.ForeignKeyViolation,
		`insert or update on table "%s" violates foreign key constraint "%s"`, f.child.table.Name, f.Name)
}

func (f *foreignKey) mixedNulls() error {
	return f.childViolation().WithDetail("MATCH FULL does not allow mixing of null and nonnull key values.")
}

func (f *foreignKey) notPresent(c *run.Context, key []types.Value) error {
	return f.childViolation().WithDetail(`%s is not present in table "%s".`, f.child.describe(c, key), f.parent.table.Name)
}

func (f *foreignKey) stillReferenced(c *run.Context, key []types.Value) error {
	child := f.child.table
	return violation(child, f.Name, sqlerr.ForeignKeyViolation,
		`update or delete on table "%s" violates foreign key constraint "%s" on table "%s"`, f.parent.table.Name, f.Name, child.Name).
		WithDetail(`%s is still referenced from table "%s".`, f.parent.describe(c, key), child.Name)
}

func (s *side) describe(c *run.Context, key []types.Value) string {
	if !mayShow(c, s.table) {
		return "Key"
	}
	return "Key " + describeKey(c.Env, s.table, s.slots, key, unquoted)
}
