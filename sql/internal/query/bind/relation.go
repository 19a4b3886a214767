package bind

import (
	"errors"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/sequence"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

const systemSchema = "pg_catalog"

func (b *Binder) path() []string {
	if b.searchPath == nil {
		b.searchPath = access.SearchPath(b.context)
		if !slices.Contains(b.searchPath, systemSchema) {
			b.searchPath = append([]string{systemSchema}, b.searchPath...)
		}
	}
	return b.searchPath
}

func (b *Binder) requireSchema(schema string, location int32) {
	if !catalog.IsSystemSchema(schema) && b.text.catalog.Schema(schema) == nil {
		fail(location, sqlerr.InvalidSchemaName, `schema "%s" does not exist`, schema)
	}
}

// AsOf binds the AS OF clause of a relation. It returns ir.Now if there is none.
func (b *Binder) AsOf(ref *pg.RangeVar) (moment int, cat *catalog.Catalog, err error) {
	defer catch(&err)
	moment, cat = b.asOf(ref)
	return moment, cat, nil
}

func (b *Binder) asOf(ref *pg.RangeVar) (int, *catalog.Catalog) {
	clause, ok := b.text.asOf[ref.Location]
	if !ok {
		return b.text.moment, b.text.catalog
	}
	t := [...]types.OID{parse.Block: types.Int8, parse.Timestamp: types.TimestampTZ, parse.Digest: types.Text}[clause.Kind]
	uses, level := b.paramUses, &scope{Binder: b, depth: 1}
	argument := level.require(level.exprIn(clause.Argument, inAsOf), t, string(inAsOf))
	moment, cat, err := b.host.Moment(clause.Kind, argument, b.paramUses > uses)
	check(err, argument.Location)
	return moment, cat
}

func (s *scope) rangeVar(ref *pg.RangeVar) (ir.Node, *item) {
	if ref.Catalogname != "" {
		s.splitName([]string{ref.Catalogname, ref.Schemaname, ref.Relname}, ref.Location)
	}
	if c := s.findCTE(ref.Relname); c != nil && ref.Schemaname == "" {
		if _, ok := s.text.asOf[ref.Location]; ok {
			fail(ref.Location, sqlerr.WrongObjectType, `AS OF cannot be applied to WITH query "%s"`, ref.Relname)
		}
		return s.derivedItem(s.readCTE(c, ref), ref.Relname)
	}
	moment, cat := s.asOf(ref)
	if known := s.viewDependency(ref); known != nil {
		if r := cat.RelationByOID(known.OID); r != nil {
			return s.stored(ref, r, moment, cat, known)
		}
		undefinedRelation(ref)
	}
	schemas := []string{ref.Schemaname}
	if ref.Schemaname == "" {
		schemas = s.path()
	}
	for _, schema := range schemas {
		if r := cat.Relation(schema, ref.Relname); r != nil {
			return s.stored(ref, r, moment, cat, nil)
		}
		if !catalog.IsSystemSchema(schema) {
			continue
		}
		table, err := virtual.Find(s.context, cat, schema, ref.Relname)
		if check(err, ref.Location); table != nil {
			s.Accesses = append(s.Accesses, Access{Virtual: table, View: s.text.reader})
			node, it := s.derivedItem(s.virtualScan(ref, table, moment), ref.Relname)
			it.schema, it.oid = schema, table.OID
			return node, it
		}
	}
	undefinedRelation(ref)
	return nil, nil
}

func undefinedRelation(ref *pg.RangeVar) {
	name := ref.Relname
	if ref.Schemaname != "" {
		name = ref.Schemaname + "." + name
	}
	fail(ref.Location, sqlerr.UndefinedTable, `relation "%s" does not exist`, name)
}

// viewDependency returns what a name meant when the view that is being bound was defined, or nil.
func (b *Binder) viewDependency(ref *pg.RangeVar) *catalog.Dependency {
	if b.text.view == nil {
		return nil
	}
	known := b.text.view.View.Dependencies
	if i := slices.IndexFunc(known, func(d catalog.Dependency) bool { return d.Schema == ref.Schemaname && d.Name == ref.Relname }); i >= 0 {
		return &known[i]
	}
	return nil
}

// stored binds a relation of the catalog. Within a view, known gives its columns the names that the view knows.
func (s *scope) stored(ref *pg.RangeVar, r *catalog.Relation, moment int, cat *catalog.Catalog, known *catalog.Dependency) (ir.Node, *item) {
	need := catalog.Select
	if s.lockOn(aliasOr(ref)) != nil {
		if need |= catalog.Update; moment != ir.Now {
			unsupported(ref.Location, "locking rows of the past")
		}
	}
	s.Accesses = append(s.Accesses, Access{Relation: r, Need: need, View: s.text.reader})
	var rows *Relation
	switch r.Kind {
	case catalog.KindTable:
		rows = s.scan(ref, r, moment)
	case catalog.KindView:
		rows = s.view(r, moment, cat)
	case catalog.KindSequence:
		if moment != ir.Now {
			unsupported(ref.Location, "AS OF on a sequence")
		}
		rows = s.virtualScan(ref, sequenceTable(r), moment)
	default:
		fail(ref.Location, sqlerr.WrongObjectType, `"%s" is an index`, r.Name)
	}
	if known != nil {
		for slot := range rows.Columns {
			if slot >= len(known.Columns) {
				rows.Columns[slot].Name = ""
			} else if rows.Columns[slot].Name != "" {
				rows.Columns[slot].Name = known.Columns[slot]
			}
		}
	}
	node, it := s.tableItem(ref, r, rows)
	if s.text.view == nil {
		it.dependency = s.depend(ref, r)
	}
	return node, it
}

func aliasOr(ref *pg.RangeVar) string {
	if ref.Alias != nil {
		return ref.Alias.Aliasname
	}
	return ref.Relname
}

func (s *scope) tableItem(ref *pg.RangeVar, r *catalog.Relation, rows *Relation) (ir.Node, *item) {
	node, it := s.derivedItem(rows, ref.Relname)
	if it.schema = ref.Schemaname; it.schema == "" {
		it.schema = r.Schema
	}
	if r.Kind != catalog.KindView {
		it.oid = r.OID
	}
	if key := r.PrimaryKey(); key != nil {
		for _, slot := range key.Columns {
			it.key = append(it.key, it.columns[slot].expr)
		}
	}
	return node, it
}

func (b *Binder) depend(ref *pg.RangeVar, r *catalog.Relation) *catalog.Dependency {
	for _, d := range b.Dependencies {
		if d.OID == r.OID && d.Schema == ref.Schemaname && d.Name == ref.Relname {
			return d
		}
	}
	d := &catalog.Dependency{Schema: ref.Schemaname, Name: ref.Relname, OID: r.OID, Columns: make([]string, len(r.Columns))}
	for slot, c := range r.Columns {
		if !c.Dropped {
			d.Columns[slot] = c.Name
		}
	}
	b.Dependencies = append(b.Dependencies, d)
	return d
}

// ColumnsOf describes a relation's columns by slot. A dropped one has no name.
func ColumnsOf(r *catalog.Relation) []run.Column {
	columns := make([]run.Column, len(r.Columns))
	for slot := range r.Columns {
		if c := &r.Columns[slot]; !c.Dropped {
			columns[slot] = run.Column{Name: c.Name, Type: c.Type(), Table: r.OID, Attribute: int16(slot + 1)}
		}
	}
	return columns
}

// newCols adds a column for each of columns that has a name.
func (s *scope) newCols(columns []run.Column) []ir.Col {
	cols := make([]ir.Col, len(columns))
	s.origins, s.Cols.All = slices.Grow(s.origins, len(cols)), slices.Grow(s.Cols.All, len(cols))
	for i, c := range columns {
		if cols[i] = ir.NoCol; c.Name != "" {
			cols[i] = s.newCol(ir.Field{Name: c.Name, Type: c.Type}, input)
		}
	}
	return cols
}

func (s *scope) scan(ref *pg.RangeVar, table *catalog.Relation, moment int) *Relation {
	r := &Relation{Columns: ColumnsOf(table)}
	r.Cols = s.newCols(r.Columns)
	r.Root = &ir.Scan{Table: table, Alias: ref.Alias.GetAliasname(), Moment: moment, Cols: r.Cols, Key: ir.NoCol}
	return r
}

func (s *scope) virtualScan(ref *pg.RangeVar, table *virtual.Table, moment int) *Relation {
	r := &Relation{Columns: slices.Clone(table.Columns), Cols: s.newCols(table.Columns)}
	for i := range r.Columns {
		if table.OID != 0 {
			r.Columns[i].Table, r.Columns[i].Attribute = table.OID, int16(i+1)
		}
	}
	r.Root = &ir.VirtualScan{Table: table, Name: ref.Relname, Alias: ref.Alias.GetAliasname(), Moment: moment, Cols: r.Cols}
	return r
}

func sequenceTable(r *catalog.Relation) *virtual.Table {
	return &virtual.Table{OID: r.OID, Columns: ColumnsOf(r), Rows: 1, Scan: func(c *run.Context, _ *virtual.Request) (run.Rows, error) {
		state, err := sequence.Read(c.Ctx, c.Store, r.Sequence)
		return run.Listed("", [][]types.Value{{types.NewInt(state.LastValue), types.NewInt(0), types.NewBool(state.IsCalled)}}), err
	}}
}

const maxViewNesting = 100

// view binds a view's query, which reads the same moment as the view.
func (s *scope) view(view *catalog.Relation, moment int, cat *catalog.Catalog) *Relation {
	nesting := 0
	for t := s.text; t != nil; t = t.outer {
		if t.view == view {
			fail(-1, sqlerr.InvalidObjectDefinition, `infinite recursion detected in rules for relation "%s"`, view.Name)
		} else if nesting++; nesting > maxViewNesting {
			fail(-1, sqlerr.StatementTooComplex, "views are nested past the limit of %d", maxViewNesting)
		}
	}
	r, err := s.viewQuery(view, &text{catalog: cat, moment: moment, view: view, reader: view, outer: s.text})
	if e := (*sqlerr.Error)(nil); errors.As(err, &e) {
		e.Offset = 0 // it points into the view's text
	}
	check(err, -1)
	columns := ColumnsOf(view)
	if !slices.EqualFunc(columns, r.Columns, func(a, b run.Column) bool { return a.Type.OID == b.Type.OID }) {
		fail(-1, sqlerr.InvalidObjectDefinition, `the query of view "%s" no longer gives the view's columns`, view.Name)
	}
	if r.Columns = columns; hasOption(view, "security_barrier") {
		r.Root = &ir.Limit{Input: r.Root} // no condition moves below a limit
	}
	return r
}

func (b *Binder) viewQuery(view *catalog.Relation, t *text) (r *Relation, err error) {
	statement, err := parse.One(view.View.Query)
	if err != nil {
		return nil, err
	}
	if t.asOf = statement.AsOf; hasOption(view, "security_invoker") {
		t.reader = nil
	}
	b.text = t
	defer func() { b.text = t.outer }()
	defer catch(&err)
	return (&scope{Binder: b, depth: 1}).typedQuery(statement.Node), nil
}

func hasOption(r *catalog.Relation, name string) bool {
	return slices.ContainsFunc(r.Options, func(option string) bool {
		key, value, _ := strings.Cut(option, "=")
		on, _ := types.ParseBool(value)
		return key == name && on
	})
}
