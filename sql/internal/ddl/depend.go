package ddl

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// object is anything that can be dropped, and so that something else can depend on.
type object struct {
	kind     objectKind
	relation uint32 // a table, view or sequence, or the table that the object is part of
	slot     int    // of a column or a default
	oid      uint32 // of a schema, a constraint or an index
}

type objectKind byte

const (
	aSchema objectKind = iota
	aRelation
	aColumn
	aDefault
	aConstraint
	anIndex
)

func relationObject(r *catalog.Relation) object {
	if r.Kind == catalog.KindIndex {
		return object{kind: anIndex, relation: r.Table.OID, oid: r.OID}
	}
	return object{kind: aRelation, relation: r.OID}
}

func constraintObject(t *catalog.Relation, c *catalog.Constraint) object {
	return object{kind: aConstraint, relation: t.OID, oid: c.OID}
}

func constraintByOID(t *catalog.Relation, oid uint32) *catalog.Constraint {
	return t.Constraints[slices.IndexFunc(t.Constraints, func(c *catalog.Constraint) bool { return c.OID == oid })]
}

// describe names an object as PostgreSQL's messages about dependencies do.
func (d *definer) describe(o object) string {
	r := d.relation(o.relation)
	switch o.kind {
	case aSchema:
		return "schema " + d.Catalog.SchemaByOID(o.oid).Name
	case anIndex:
		return "index " + d.display(d.relation(o.oid))
	case aColumn:
		return "column " + r.Columns[o.slot].Name + " of " + d.describe(relationObject(r))
	case aDefault:
		return "default value for " + d.describe(object{kind: aColumn, relation: o.relation, slot: o.slot})
	case aConstraint:
		return "constraint " + constraintByOID(r, o.oid).Name + " on " + d.describe(relationObject(r))
	}
	return r.Kind.String() + " " + d.display(r)
}

// dependent is an object that cannot stay without another.
type dependent struct {
	object
	automatic bool   // it goes without CASCADE
	age       uint32 // an OID that orders it among the others
}

// dependents returns what depends directly on an object, oldest first.
func (d *definer) dependents(o object) []dependent {
	var found []dependent
	if o.relation != 0 {
		d.editor.DependOnUsers(o.relation)
	}
	for _, r := range d.relationsWhere(func(*catalog.Relation) bool { return true }) {
		switch o.kind {
		case aSchema:
			if r.SchemaOID == o.oid {
				found = append(found, dependent{object: relationObject(r), age: r.OID})
			}
		case aRelation:
			found = appendUsers(found, r, o.relation)
		case aColumn:
			found = appendColumnUsers(found, r, o)
		case aConstraint:
			if c := constraintByOID(d.relation(o.relation), o.oid); r.OID == o.relation && c.Index != 0 && c.Kind != catalog.ForeignKey {
				found = append(found, dependent{object{kind: anIndex, relation: r.OID, oid: c.Index}, true, c.Index})
			}
		case anIndex:
			found = appendUsers(found, r, o.oid)
		}
	}
	slices.SortStableFunc(found, func(a, b dependent) int { return cmp.Compare(a.age, b.age) })
	return found
}

// appendUsers appends r, or those of its parts, that depend on a relation or an index.
func appendUsers(found []dependent, r *catalog.Relation, used uint32) []dependent {
	switch {
	case r.Sequence != nil && r.Sequence.OwnerTable == used:
		found = append(found, dependent{relationObject(r), true, r.OID})
	case r.View != nil && (slices.Contains(r.View.Relations, used) ||
		slices.ContainsFunc(r.View.Dependencies, func(on catalog.Dependency) bool { return on.OID == used })):
		found = append(found, dependent{object: relationObject(r), age: r.OID})
	}
	for slot, column := range r.Columns {
		if column.Default != nil && slices.Contains(column.Default.Relations, used) {
			found = append(found, dependent{object: object{kind: aDefault, relation: r.OID, slot: slot}, age: column.DefaultOID})
		}
	}
	for _, c := range r.Constraints {
		if c.Kind == catalog.ForeignKey && (c.References.Table == used || c.Index == used) ||
			c.Kind == catalog.Check && slices.Contains(c.Check.Relations, used) {
			found = append(found, dependent{object: constraintObject(r, c), age: c.OID})
		}
	}
	return found
}

// appendColumnUsers appends r, or those of its parts, that depend on a column.
func appendColumnUsers(found []dependent, r *catalog.Relation, column object) []dependent {
	own := r.OID == column.relation
	has := func(slots []int) bool { return slices.Contains(slots, column.slot) }
	switch {
	case r.Sequence != nil && r.Sequence.OwnerTable == column.relation && r.Sequence.OwnerColumn == column.slot:
		found = append(found, dependent{relationObject(r), true, r.OID})
	case r.View != nil && slices.ContainsFunc(r.View.Dependencies, func(on catalog.Dependency) bool { return on.OID == column.relation && has(on.Used) }):
		found = append(found, dependent{object: relationObject(r), age: r.OID})
	}
	for _, c := range r.Constraints {
		if automatic := own && has(c.Columns); automatic ||
			c.Kind == catalog.ForeignKey && c.References.Table == column.relation && has(c.References.Columns) {
			found = append(found, dependent{constraintObject(r, c), automatic, c.OID})
		}
	}
	if !own {
		return found
	}
	for _, index := range r.Indexes {
		if has(index.Columns) && keyOf(r, index.OID) == nil {
			found = append(found, dependent{object{kind: anIndex, relation: r.OID, oid: index.OID}, true, index.OID})
		}
	}
	for slot, c := range r.Columns {
		if c.Generated && has(c.Default.Columns) {
			found = append(found, dependent{object: object{kind: aColumn, relation: r.OID, slot: slot}, age: c.DefaultOID})
		}
	}
	return found
}

// casualty is an object that a DROP takes.
type casualty struct {
	object
	cause     object
	automatic bool // it was named, or goes with something else without CASCADE
}

// closure returns the targets and all that depends on them at any remove, in the order that PostgreSQL lists them.
func (d *definer) closure(targets []object) []*casualty {
	var all []*casualty
	known := map[object]*casualty{}
	var visit func(o, cause object, automatic bool)
	visit = func(o, cause object, automatic bool) {
		if c := known[o]; c != nil {
			c.automatic = c.automatic || automatic
			return
		}
		known[o] = &casualty{o, cause, automatic}
		for _, dependent := range slices.Backward(d.dependents(o)) {
			visit(dependent.object, o, dependent.automatic)
		}
		all = append(all, known[o])
	}
	for _, target := range targets {
		visit(target, target, true)
	}
	slices.Reverse(all)
	// A part goes silently with its whole.
	return slices.DeleteFunc(all, func(c *casualty) bool {
		return c.kind > aRelation && known[object{kind: aRelation, relation: c.relation}] != nil ||
			c.kind == aDefault && known[object{kind: aColumn, relation: c.relation, slot: c.slot}] != nil
	})
}

// maxReported is how many dependents a message lists.
const maxReported = 100

// report fails if the casualties go beyond what a DROP without CASCADE may take. With CASCADE it tells the client of them.
func (d *definer) report(targets []object, casualties []*casualty, behavior pg.DropBehavior) error {
	cascades := behavior == pg.DropBehavior_DROP_CASCADE
	var lines []string
	for _, c := range casualties {
		if c.automatic {
			continue
		}
		if cascades {
			lines = append(lines, "drop cascades to "+d.describe(c.object))
		} else {
			lines = append(lines, d.describe(c.object)+" depends on "+d.describe(c.cause))
		}
	}
	detail := strings.Join(lines[:min(len(lines), maxReported)], "\n")
	if len(lines) > maxReported {
		detail += fmt.Sprintf("\nand %d other objects", len(lines)-maxReported)
	}
	switch {
	case len(lines) == 0:
	case cascades && len(lines) == 1:
		d.notice(sqlerr.New(sqlerr.SuccessfulCompletion, "%s", detail))
	case cascades:
		d.notice(sqlerr.New(sqlerr.SuccessfulCompletion, "drop cascades to %d other objects", len(lines)).WithDetail("%s", detail))
	default:
		e := sqlerr.New(sqlerr.DependentObjectsStillExist, "cannot drop desired object(s) because other objects depend on them")
		if len(targets) == 1 {
			e.Message = "cannot drop " + d.describe(targets[0]) + " because other objects depend on it"
		}
		return e.WithDetail("%s", detail).WithHint("Use DROP ... CASCADE to drop the dependent objects too.")
	}
	return nil
}
