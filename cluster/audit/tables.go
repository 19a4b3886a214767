package audit

import (
	"bytes"
	"fmt"
	"slices"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// tables is the catalog's tables at one moment.
type tables struct {
	byID    map[uint32]*verify.Table
	indexed map[uint32]*verify.Table // by the ID of each index
	// flaw says what is wrong with the catalog, if anything.
	flaw string
}

func (r *rules) tablesAt(at ledger.Cut) (tables, error) {
	all := tables{byID: map[uint32]*verify.Table{}, indexed: map[uint32]*verify.Table{}}
	err := r.scan(under(row.CatalogKey(row.TableKind)), at, func(v *verify.Version) error {
		if v.Op == verify.Delete {
			return nil
		}
		_, names, keyErr := row.ParseCatalogKey(v.Key)
		description, err := row.DecodeTable(v.Value)
		if keyErr != nil || err != nil || len(names) != 2 || all.byID[description.ID] != nil {
			all.flaw = fmt.Sprintf("the catalog entry %x is malformed, or takes another table's rows", v.Key)
			return nil
		}
		table := &verify.Table{Name: verify.TableName{Schema: names[0], Name: names[1]}, Table: description}
		all.byID[table.ID] = table
		for _, index := range table.Indexes {
			if all.indexed[index.ID] != nil {
				all.flaw = fmt.Sprintf("table %q takes another index's entries", table.Name)
			}
			all.indexed[index.ID] = table
		}
		return nil
	})
	return all, err
}

func under(prefix []byte) verify.Span { return verify.Span{Start: prefix, End: row.After(prefix)} }

// checkTables fails unless a transaction respects append_only and signed_only, and leaves every index true.
func (r *rules) checkTables(t *transaction) (err error) {
	before := r.tables
	prefix := row.CatalogKey(row.TableKind)
	indexes := indexCheck{rules: r, t: t, before: before}
	if slices.ContainsFunc(t.writesIn(verify.CatalogSpace), func(w verify.Write) bool { return bytes.HasPrefix(w.Key, prefix) }) {
		if r.tables, err = r.tablesAt(t.after()); err != nil {
			return err
		}
		if err := checkAlteration(t, before, r.tables); err != nil {
			return err
		}
		if err := indexes.checkNew(); err != nil {
			return err
		}
	}
	for _, w := range t.writesIn(verify.RowSpace) {
		id, _ := row.ObjectOf(w.Key)
		table := before.byID[id]
		if table == nil { // the transaction made the table, so checkNew has covered it
			continue
		}
		if table.SignedOnly && !t.isSigned() {
			return t.violates("no client signed it, but it writes to the signed_only table %q", table.Name)
		}
		if !table.AppendOnly && len(table.Indexes) == 0 {
			continue
		}
		old, err := r.get(w.Key, t.before())
		if err != nil {
			return err
		}
		if table.AppendOnly && old != nil {
			return t.violates("it changes or deletes key %x of the append_only table %q", w.Key, table.Name)
		}
		if err := indexes.derive(table, w, old); err != nil {
			return err
		}
	}
	return indexes.checkWrites()
}

// checkAlteration fails if a change to the catalog gets round append_only or signed_only.
func checkAlteration(t *transaction, before, after tables) error {
	if after.flaw != "" {
		return t.violates("%s", after.flaw)
	}
	for id, old := range before.byID {
		now := after.byID[id]
		kept := now != nil && keepsRows(old.Table, now.Table)
		if old.AppendOnly && (!kept || !now.AppendOnly) {
			return t.violates("it drops or rewrites the append_only table %q", old.Name)
		}
		if old.SignedOnly && !t.isSigned() && (!kept || !now.SignedOnly) {
			return t.violates("no client signed it, but it drops or rewrites the signed_only table %q", old.Name)
		}
	}
	return nil
}

// keepsRows reports whether every stored row still has, under a new description, all that it had under the old.
func keepsRows(old, now *row.Table) bool {
	return slices.Equal(old.Key, now.Key) && len(now.Columns) >= len(old.Columns) &&
		slices.EqualFunc(old.Columns, now.Columns[:len(old.Columns)], sameCells)
}

// sameCells reports whether two columns read the same cell from a stored row.
func sameCells(a, b row.Column) bool {
	return a.Type == b.Type && a.Dropped == b.Dropped && (a.Missing == nil) == (b.Missing == nil) && bytes.Equal(a.Missing, b.Missing)
}
