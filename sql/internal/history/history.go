// Package history is the views history.t and history_s.t: every version of every row of a table.
//
// A view has the table's live columns and five more, which say who wrote the version and when. It reads whole sealed
// blocks, so a feed that resumes after its last _block misses nothing. Conditions on the key narrow the keys that are
// read, and conditions on _block the blocks. A table whose rows have moved to a new key range, as a new primary key
// makes them, has a history in each of those ranges.
package history

import (
	"slices"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// The places of the ledger's columns, counted from the first of them.
const (
	BlockColumn = iota
	TimeColumn
	txColumn
	roleColumn
	opColumn
)

// LedgerColumns follow a table's own.
var LedgerColumns = []run.Column{
	BlockColumn: {Name: "_block", Type: types.Of(types.Int8)},
	TimeColumn:  {Name: "_time", Type: types.Of(types.TimestampTZ)},
	txColumn:    {Name: "_txid", Type: types.Of(types.UUID)},
	roleColumn:  {Name: "_role", Type: types.Of(types.Text)},
	opColumn:    {Name: "_op", Type: types.Of(types.Text)},
}

// Stamp sets the values of LedgerColumns.
func Stamp(values []types.Value, v *verify.Version) {
	values[BlockColumn] = types.NewInt(int64(v.Block))
	values[TimeColumn] = types.NewTime(v.Time.UTC())
	values[txColumn] = types.NewUUID(v.Tx)
	values[roleColumn] = types.NewText(v.Role)
	values[opColumn] = types.NewText(v.Op.String())
}

func init() { virtual.Register(resolve) }

// Subject is the table whose versions a history view shows.
type Subject struct {
	*catalog.Relation
	// Last is the last moment of a table that has been dropped. It is the zero Moment for any other.
	Last verify.Moment
}

// Find returns the table behind a history view's name, or nil. If cat has no table of that name, it is the one that was
// last dropped under it.
func Find(c *run.Context, cat *catalog.Catalog, viewSchema, name string) (*Subject, error) {
	schema, ok := catalog.SchemaOfHistory(viewSchema)
	if !ok {
		return nil, nil
	}
	if r := cat.Relation(schema, name); r != nil && r.Kind == catalog.KindTable {
		return &Subject{Relation: r}, nil
	}
	newest, _, err := c.Session.At(c.Ctx, verify.Moment{})
	if err != nil {
		return nil, err
	}
	versions := ledger.HistoryQuery{Span: verify.KeySpan(row.TableKey(schema, name)), NewestFirst: true}
	for v, err := range newest.History(c.Ctx, versions) {
		if err != nil {
			return nil, err
		}
		if v.Op != verify.Delete {
			continue
		}
		last := verify.Moment{Kind: verify.AtCommit, Block: v.Block, Time: v.Time - 1}
		_, before, err := c.Session.At(c.Ctx, last)
		if err != nil {
			return nil, err
		}
		// A table that was renamed took its history along.
		if r := before.Relation(schema, name); r != nil && cat.RelationByOID(r.OID) == nil {
			return &Subject{Relation: r, Last: last}, nil
		}
	}
	return nil, nil
}

// view is one table's history view.
type view struct {
	table *catalog.Relation
	slots []int // of the view's own columns; the ledger's follow
}

func resolve(c *run.Context, cat *catalog.Catalog, schema, name string) (*virtual.Table, error) {
	subject, err := Find(c, cat, schema, name)
	if subject == nil {
		return nil, err
	}
	v := &view{table: subject.Relation, slots: subject.LiveSlots()}
	t := &virtual.Table{OID: subject.HistoryOID, Rows: 10_000, Sorted: v.sorted, Authorize: v.authorize, Scan: v.scan}
	for _, slot := range v.slots {
		t.Columns = append(t.Columns, run.Column{Name: subject.Columns[slot].Name, Type: subject.Columns[slot].Type()})
	}
	t.Columns = append(t.Columns, LedgerColumns...)
	for i := range t.Columns {
		t.Columns[i].Table, t.Columns[i].Attribute = t.OID, int16(i+1)
	}
	for _, slot := range subject.Stored.Key {
		t.Lookup = append(t.Lookup, slices.Index(v.slots, slot))
	}
	return t, nil
}

func (v *view) authorize(c *run.Context, role string) error {
	if role == c.Session.User() {
		return access.Check(c, v.table, catalog.Select)
	}
	return access.Named(c.Today, role).Require(v.table, catalog.Select)
}

// sorted accepts the orders that the ledger keeps: by block for a whole table, and by time either way for one key.
func (v *view) sorted(order []virtual.Order, fixed []int) bool {
	key := v.table.Stored.Key
	oneKey := len(key) > 0 && len(v.table.Former) == 0 && !slices.ContainsFunc(key, func(slot int) bool {
		return !slices.Contains(fixed, slices.Index(v.slots, slot))
	})
	for i, o := range order {
		switch column := o.Column - len(v.slots); {
		case oneKey && (column == BlockColumn || column == TimeColumn) && o.Descending == order[0].Descending:
		case !oneKey && i <= TimeColumn && column == i && !o.Descending:
		default:
			return false
		}
	}
	return len(order) > 0
}
