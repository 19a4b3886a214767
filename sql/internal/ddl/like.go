package ddl

import (
	"cmp"
	"strconv"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// What LIKE can include, as the parser's bits.
const (
	likeComments    = 1 << 0
	likeConstraints = 1 << 2
	likeDefaults    = 1 << 3
	likeGenerated   = 1 << 4
	likeIdentity    = 1 << 5
	likeIndexes     = 1 << 6
)

// likeness is a LIKE clause whose columns have been copied.
type likeness struct {
	source  *catalog.Relation
	options uint32
	slots   map[int]int // the copy's slot for each of the source's
}

func (l *likeness) includes(option uint32) bool { return l.options&option != 0 }

func (l *likeness) mapped(slots []int) []int {
	mapped := make([]int, len(slots))
	for i, slot := range slots {
		mapped[i] = l.slots[slot]
	}
	return mapped
}

func (l *likeness) comment(text string) string {
	if l.includes(likeComments) {
		return text
	}
	return ""
}

func (d *definer) copyExpression(l *likeness, e *catalog.Expression) *catalog.Expression {
	d.use(e.Relations...)
	return &catalog.Expression{SQL: e.SQL, Columns: l.mapped(e.Columns), Relations: e.Relations}
}

func (d *definer) copyColumns(t *catalog.Relation, clause *pg.TableLikeClause) (*likeness, error) {
	name := clause.Relation
	if computed, _ := virtual.Find(d.Context, d.Catalog, cmp.Or(name.Schemaname, "pg_catalog"), name.Relname); computed != nil {
		return nil, sqlerr.Unsupported("LIKE a system relation").WithHint("Use CREATE TABLE AS ... WITH NO DATA.").At(name.Location)
	}
	source, err := d.existing(name)
	if err != nil {
		return nil, table.Placed(err, name.Location)
	}
	if source.Kind != catalog.KindTable && source.Kind != catalog.KindView {
		return nil, table.Placed(notFor(source, `relation "%s" is invalid in LIKE clause`, source.Name), name.Location)
	}
	if err := d.user().Require(source, catalog.Select); err != nil {
		return nil, err
	}
	l := &likeness{source: source, options: clause.Options, slots: map[int]int{}}
	for i, slot := range source.LiveSlots() {
		l.slots[slot] = len(t.Columns) + i
	}
	return l, forEach(source.LiveSlots(), func(slot int) error { return d.copyColumn(t, l, &source.Columns[slot]) })
}

func (d *definer) copyColumn(t *catalog.Relation, l *likeness, from *catalog.Column) error {
	err := appendColumn(t, catalog.Column{
		Name: from.Name, TypeOID: from.TypeOID, TypeMod: from.TypeMod, NotNull: from.NotNull, Comment: l.comment(from.Comment),
	})
	if err != nil {
		return err
	}
	slot := len(t.Columns) - 1
	switch column := &t.Columns[slot]; {
	case from.Generated && l.includes(likeGenerated), from.Default != nil && !from.Generated && l.includes(likeDefaults):
		column.Generated = from.Generated
		return d.setDefault(column, d.copyExpression(l, from.Default))
	case from.Identity != catalog.NoIdentity && l.includes(likeIdentity):
		s := d.relation(from.IdentitySequence).Sequence
		options := []*pg.Node{pg.MakeSimpleDefElemNode("cycle", &pg.Node{Node: &pg.Node_Boolean{Boolean: &pg.Boolean{Boolval: s.Cycle}}}, -1)}
		for name, n := range map[string]int64{"start": s.Start, "increment": s.Increment, "minvalue": s.Min, "maxvalue": s.Max, "cache": s.Cache} {
			options = append(options, pg.MakeSimpleDefElemNode(name, pg.MakeStrNode(strconv.FormatInt(n, 10)), -1))
		}
		return d.makeIdentity(t, slot, &pg.Constraint{GeneratedWhen: string(from.Identity), Options: options})
	}
	return nil
}

// copyConstraints copies the CHECK constraints and the indexes that a LIKE clause includes.
func (d *definer) copyConstraints(oid uint32, l *likeness) error {
	return d.change(oid, func(t *catalog.Relation) error {
		for _, c := range l.source.Constraints {
			if c.Kind != catalog.Check || !l.includes(likeConstraints) {
				continue
			}
			check := d.copyExpression(l, c.Check)
			copied := &catalog.Constraint{Name: c.Name, Kind: c.Kind, Columns: check.Columns, Check: check, Comment: l.comment(c.Comment)}
			if err := d.appendConstraint(t, copied); err != nil {
				return err
			}
		}
		if !l.includes(likeIndexes) {
			return nil
		}
		return forEach(l.source.Indexes, func(from *catalog.Index) error {
			index := &catalog.Index{
				Unique: from.Unique, Columns: l.mapped(from.Columns), Order: from.Order, Options: from.Options, Comment: l.comment(from.Comment),
			}
			if key := keyOf(l.source, from.OID); key != nil {
				return d.appendKey(t, key.Kind, index)
			}
			return d.appendIndex(t, index)
		})
	})
}
