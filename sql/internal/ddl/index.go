package ddl

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify/row"
)

// maxIndexColumns is PostgreSQL's limit, which clients read as max_index_keys.
const maxIndexColumns = 32

func (d *definer) refuseInBlock(command string) error {
	if d.Session.InBlock() {
		return sqlerr.New(sqlerr.ActiveSQLTransaction, "%s cannot run inside a transaction block", command)
	}
	return nil
}

func refuseIndexFeatures(stmt *pg.IndexStmt) error {
	switch {
	case slices.Contains([]string{"hash", "gin", "gist", "spgist", "brin"}, stmt.AccessMethod):
		return sqlerr.Unsupported("index method " + stmt.AccessMethod)
	case stmt.AccessMethod != "btree":
		return sqlerr.New(sqlerr.UndefinedObject, `access method "%s" does not exist`, stmt.AccessMethod)
	case stmt.WhereClause != nil:
		return sqlerr.Unsupported("a partial index")
	}
	return refuseKeyFeatures(&pg.Constraint{
		NullsNotDistinct: stmt.NullsNotDistinct, Including: stmt.IndexIncludingParams, Indexspace: stmt.TableSpace, Location: -1,
	})
}

func (d *definer) createIndex(stmt *pg.IndexStmt) error {
	if stmt.Concurrent {
		if err := d.refuseInBlock("CREATE INDEX CONCURRENTLY"); err != nil {
			return err
		}
	}
	r, err := d.owned(stmt.Relation, false)
	if err != nil {
		return err
	}
	if r.Kind != catalog.KindTable {
		return notFor(r, `cannot create index on relation "%s"`, r.Name)
	}
	if _, err := d.writableSchema(r.Schema); err != nil {
		return err
	}
	index := &catalog.Index{Name: stmt.Idxname, Unique: stmt.Unique}
	index.Options, err = withOptions(catalog.KindIndex, nil, stmt.Options)
	if err := cmp.Or(refuseIndexFeatures(stmt), err); err != nil {
		return err
	}
	if err := forEach(stmt.IndexParams, func(n *pg.Node) error { return appendIndexColumn(r, index, n.GetIndexElem()) }); err != nil {
		return err
	}
	if stmt.IfNotExists && d.Catalog.Relation(r.Schema, index.Name) != nil {
		return d.excuse(true, alreadyExists(index.Name))
	}
	return d.change(r.OID, func(t *catalog.Relation) error { return d.appendIndex(t, index) })
}

func appendIndexColumn(t *catalog.Relation, index *catalog.Index, element *pg.IndexElem) error {
	name := element.Name
	if fields := element.Expr.GetColumnRef().GetFields(); len(fields) == 1 {
		name = fields[0].GetString_().GetSval()
	} else if element.Expr != nil {
		return sqlerr.Unsupported("an index on an expression").WithHint("Index a generated column.")
	}
	slot := t.Slot(name)
	if slot < 0 {
		return sqlerr.New(sqlerr.UndefinedColumn, `column "%s" does not exist`, name)
	}
	typ := t.Columns[slot].TypeOID
	if class := words(element.Opclass); len(class) > 0 {
		// In collation C, the pattern classes order text as the default ones do.
		last := class[len(class)-1]
		family := strings.TrimSuffix(strings.TrimSuffix(last, "_ops"), "_pattern")
		if of := types.ByName(family); of == nil || family == last || !types.SameOrder(of.OID, typ) {
			return sqlerr.Unsupported(`operator class "` + last + `" for type ` + types.NameOf(typ))
		}
	}
	var order catalog.IndexOrder
	if element.Ordering == pg.SortByDir_SORTBY_DESC {
		order = catalog.Descending
	}
	if nulls := element.NullsOrdering; nulls == pg.SortByNulls_SORTBY_NULLS_FIRST || nulls != pg.SortByNulls_SORTBY_NULLS_LAST && order != 0 {
		order |= catalog.NullsFirst
	}
	index.Columns, index.Order = append(index.Columns, slot), append(index.Order, order)
	return checkCollation(element.Collation, typ)
}

func checkKeyType(t types.OID) error {
	switch {
	case row.CanKey(t):
		return nil
	case types.Comparer(t) != nil:
		return sqlerr.Unsupported("a key or an index on a column of type " + types.NameOf(t))
	}
	return sqlerr.New(sqlerr.UndefinedObject, `data type %s has no default operator class for access method "btree"`, types.NameOf(t)).
		WithHint("You must specify an operator class for the index or define a default operator class for the data type.")
}

// appendIndex adds an index to t, giving it a name and an OID if it has none.
func (d *definer) appendIndex(t *catalog.Relation, index *catalog.Index) error {
	if len(index.Columns) > maxIndexColumns {
		return sqlerr.New(sqlerr.TooManyColumns, "cannot use more than %d columns in an index", maxIndexColumns)
	}
	var names []string
	for _, slot := range index.Columns {
		if err := checkKeyType(t.Columns[slot].TypeOID); err != nil {
			return err
		}
		name := t.Columns[slot].Name
		for n := 1; slices.Contains(names, name); n++ {
			name = t.Columns[slot].Name + strconv.Itoa(n)
		}
		names = append(names, name)
	}
	if index.Name == "" {
		index.Name = chooseName(t.Name, names, "idx", d.isRelationName(t))
	}
	if holder := d.Catalog.Relation(t.Schema, index.Name); holder != nil && holder.OID != index.OID {
		return alreadyExists(index.Name)
	}
	if index.OID == 0 {
		if err := d.assignOIDs(&index.OID); err != nil {
			return err
		}
		index.ID = index.OID
	}
	if index.Primary {
		index.ID = 0
	}
	t.Indexes = append(t.Indexes, index)
	return nil
}

// changeIndex is change for an index, which is part of its table's definition.
func (d *definer) changeIndex(r *catalog.Relation, apply func(t *catalog.Relation, index *catalog.Index)) error {
	t := d.edit(r.Table.OID)
	apply(t, t.IndexByOID(r.OID))
	return d.save(t)
}

// reindex only checks its argument: an index holds exactly the entries that its table's rows give, and never bloats.
func (d *definer) reindex(stmt *pg.ReindexStmt) (err error) {
	if stmt.Relation != nil {
		_, err = d.owned(stmt.Relation, false)
	}
	return err
}
