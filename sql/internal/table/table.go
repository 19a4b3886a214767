// Package table writes rows, and is the only code that does, so no statement can get round a constraint.
//
// A Table is a catalog table with its defaults and constraints bound. A Writer turns one statement's rows into ledger
// keys: it checks NOT NULL, CHECK and uniqueness at once, writes the row, and keeps each index's entries as verify/row
// derives them. What a foreign key cannot settle at once waits in a Group until the statement ends, or until the commit
// if the key is deferred.
//
// Every read counts towards the transaction's conflicts, so a Writer reads only what its result depends on: the keys
// that must be free, and the index entries that show a referenced or referencing row.
package table

import (
	"errors"
	"slices"
	"strings"
	"sync"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify/row"
)

// Table is a table with its defaults and constraints bound. It is immutable, and good for as long as the catalog is.
type Table struct {
	*catalog.Relation
	encoders   []func([]byte, types.Value) []byte // by slot; nil for a dropped column
	notNull    []int
	defaults   []columnDefault // by slot
	generated  []int
	checks     []check
	planner    *query.Planner // of the defaults and checks; nil if there are none to evaluate
	indexes    []index
	references []*foreignKey // its own foreign keys
	referrers  []*foreignKey // those that reference it
	writers    sync.Pool
}

// columnDefault is a sequence to draw from, an expression, or with neither, NULL.
type columnDefault struct {
	sequence *catalog.Relation
	expr     *query.Expr
}

type check struct {
	name string
	expr *query.Expr
}

// index is a secondary index or, with no name and OID, a catalog.Support.
type index struct {
	row.Index
	name string
	oid  uint32
}

// Bind prepares a table of c.Catalog for writing. It fails for any other kind of relation.
func Bind(c *run.Context, r *catalog.Relation) (*Table, error) {
	if r.Kind != catalog.KindTable {
		return nil, NotATable(r)
	}
	return catalog.Derived(c.Catalog, r.OID, func() (*Table, error) {
		t := layOut(r)
		if err := t.bindExpressions(c); err != nil {
			return nil, err
		}
		return t, t.bindForeignKeys(c.Catalog)
	})
}

// layOut returns a Table that can encode rows and index entries, but has no expressions or foreign keys.
func layOut(r *catalog.Relation) *Table {
	t := &Table{
		Relation: r,
		encoders: make([]func([]byte, types.Value) []byte, len(r.Columns)),
		defaults: make([]columnDefault, len(r.Columns)),
	}
	for _, slot := range r.LiveSlots() {
		t.encoders[slot] = types.Encoder(r.Columns[slot].TypeOID)
		if r.Columns[slot].NotNull {
			t.notNull = append(t.notNull, slot)
		}
	}
	for _, i := range r.Indexes {
		if !i.Primary {
			t.indexes = append(t.indexes, index{i.Stored(), i.Name, i.OID})
		}
	}
	for _, support := range r.Supports {
		t.indexes = append(t.indexes, index{Index: row.Index(support)})
	}
	return t
}

func (t *Table) bindExpressions(c *run.Context) error {
	planner := query.NewPlanner(Neutral(c), nil)
	scope := planner.Scope(query.ShapeOf(t.Relation, ""))
	for _, slot := range t.LiveSlots() {
		column := &t.Columns[slot]
		if t.defaults[slot].sequence = sequenceOf(c.Catalog, column); t.defaults[slot].sequence != nil || column.Default == nil {
			continue
		}
		node, err := parse.Expression(column.Default.SQL)
		if err != nil {
			return err
		}
		clause := query.Default
		if column.Generated {
			clause, t.generated = query.Generated, append(t.generated, slot)
		}
		if t.defaults[slot].expr, err = scope.Assign(node, clause, query.Target{Name: column.Name, Type: column.Type()}); err != nil {
			return Unplaced(err)
		}
		t.planner = planner
	}
	for _, constraint := range t.Constraints {
		if constraint.Kind != catalog.Check {
			continue
		}
		node, err := parse.Expression(constraint.Check.SQL)
		if err != nil {
			return err
		}
		expr, err := scope.Condition(node, query.Check)
		if err != nil {
			return Unplaced(err)
		}
		t.checks, t.planner = append(t.checks, check{constraint.Name, expr}), planner
	}
	slices.SortFunc(t.checks, func(a, b check) int { return strings.Compare(a.name, b.name) })
	return nil
}

// Neutral returns c with the settings that stored expressions are read under, so they mean the same on every connection.
func Neutral(c *run.Context) *run.Context {
	neutral := *c
	neutral.Env = &types.Env{ExtraFloatDigits: 1, Now: c.Env.Now, Names: c.Env.Names}
	return &neutral
}

// Placed gives an error a position in the statement, unless it has one.
func Placed(err error, location int32) error {
	if e := (*sqlerr.Error)(nil); errors.As(err, &e) {
		return e.At(location)
	}
	return err
}

// Unplaced removes the position from an error about stored text, since it points at nothing that the client sent.
func Unplaced(err error) error {
	if placed := (*sqlerr.Error)(nil); errors.As(err, &placed) {
		unplaced := *placed
		unplaced.Offset = 0
		return &unplaced
	}
	return err
}

// NextvalSQL returns the stored default of a serial column.
func NextvalSQL(s *catalog.Relation) string {
	return "nextval(" + types.QuoteLiteral(s.QualifiedName()) + "::regclass)"
}

// sequenceOf returns the sequence that numbers an identity or serial column, or nil.
func sequenceOf(c *catalog.Catalog, column *catalog.Column) *catalog.Relation {
	if column.Identity != catalog.NoIdentity {
		return c.RelationByOID(column.IdentitySequence)
	}
	if column.Default == nil || len(column.Default.Relations) != 1 || !types.SameOrder(column.TypeOID, types.Int8) {
		return nil
	}
	if s := c.RelationByOID(column.Default.Relations[0]); s != nil && s.Kind == catalog.KindSequence && column.Default.SQL == NextvalSQL(s) {
		return s
	}
	return nil
}
