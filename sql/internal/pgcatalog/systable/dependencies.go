package systable

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
)

func init() { define(perCatalog, map[string]func(*builder){"pg_depend": pgDepend}) }

// The kinds of dependency, as in pg_depend.deptype.
const (
	normal    = 'n'
	automatic = 'a' // dropped with what it depends on
	internal  = 'i' // a part of it
	member    = 'e' // of an extension
)

// object is what pg_depend relates: a row of a table of pg_catalog, or a column.
type object struct {
	class  string
	oid    uint32
	column int
}

func relationObject(oid uint32) object         { return object{"pg_class", oid, 0} }
func columnObject(oid uint32, slot int) object { return object{"pg_class", oid, slot + 1} }

func (b *builder) depend(o, on object, kind rune) {
	b.add(fields{
		"classid": number(directory.Class(o.class)), "objid": number(o.oid), "objsubid": number(o.column), "deptype": number(kind),
		"refclassid": number(directory.Class(on.class)), "refobjid": number(on.oid), "refobjsubid": number(on.column),
	})
}

// dependOnColumns makes o depend on some columns of a relation, or with none, on the whole of it.
func (b *builder) dependOnColumns(o object, relation uint32, slots []int, kind rune) {
	if len(slots) == 0 {
		b.depend(o, relationObject(relation), kind)
	}
	for _, slot := range slots {
		b.depend(o, columnObject(relation, slot), kind)
	}
}

func (b *builder) dependOnRelations(o object, relations []uint32) {
	for _, oid := range relations {
		b.depend(o, relationObject(oid), normal)
	}
}

// pgDepend is what pg_dump orders its script by, and how it and most ORMs find a column's sequence.
func pgDepend(b *builder) {
	extension := object{"pg_extension", directory.ExtensionOID, 0}
	for _, s := range b.Schemas() {
		if directory.IsLedgers(s.Name) {
			b.depend(object{"pg_namespace", s.OID, 0}, extension, member)
		}
	}
	for _, f := range directory.Functions() {
		if directory.IsLedgers(f.Schema) {
			b.depend(object{"pg_proc", f.OID, 0}, extension, member)
		}
	}
	for _, r := range b.Relations() {
		switch {
		case directory.IsLedgers(r.Schema):
			b.depend(relationObject(r.OID), extension, member)
		case r.Kind == catalog.KindIndex:
			b.indexDependencies(r)
		case !directory.IsComputed(r):
			b.relationDependencies(r)
		}
	}
}

func (b *builder) indexDependencies(r *catalog.Relation) {
	keys := r.Table.Constraints
	if i := slices.IndexFunc(keys, func(c *catalog.Constraint) bool { return c.Index == r.OID && c.References == nil }); i >= 0 {
		b.depend(relationObject(r.OID), object{"pg_constraint", keys[i].OID, 0}, internal)
	} else {
		b.dependOnColumns(relationObject(r.OID), r.Table.OID, r.Index.Columns, automatic)
	}
}

func (b *builder) relationDependencies(r *catalog.Relation) {
	self := relationObject(r.OID)
	b.depend(self, object{"pg_namespace", r.SchemaOID, 0}, normal)
	if r.TypeOID != 0 {
		b.depend(object{"pg_type", r.TypeOID, 0}, self, internal)
	}
	if s := r.Sequence; s != nil && s.Identity {
		b.depend(self, columnObject(s.OwnerTable, s.OwnerColumn), internal)
	} else if s != nil && s.OwnerTable != 0 {
		b.depend(self, columnObject(s.OwnerTable, s.OwnerColumn), automatic)
	}
	if r.View != nil {
		rule := object{"pg_rewrite", r.View.RuleOID, 0}
		b.depend(rule, self, internal)
		b.dependOnRelations(rule, r.View.Relations)
		for _, d := range r.View.Dependencies {
			b.dependOnColumns(rule, d.OID, d.Used, normal)
		}
	}
	for _, slot := range r.LiveSlots() {
		if c := &r.Columns[slot]; c.Default != nil {
			o, kind := object{"pg_attrdef", c.DefaultOID, 0}, automatic
			if c.Generated {
				kind = internal
			}
			b.depend(o, columnObject(r.OID, slot), kind)
			b.expressionDependencies(o, r, c.Default)
		}
	}
	for _, c := range r.Constraints {
		o := object{"pg_constraint", c.OID, 0}
		b.dependOnColumns(o, r.OID, constrainedSlots(c), automatic)
		if c.Check != nil {
			b.expressionDependencies(o, r, c.Check)
		}
		if c.References != nil {
			b.dependOnColumns(o, c.References.Table, c.References.Columns, normal)
			b.depend(o, relationObject(c.Index), normal)
		}
	}
}

func (b *builder) expressionDependencies(o object, r *catalog.Relation, e *catalog.Expression) {
	b.dependOnRelations(o, e.Relations)
	for _, slot := range e.Columns {
		b.depend(o, columnObject(r.OID, slot), normal)
	}
}
