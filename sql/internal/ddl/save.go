package ddl

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// publish makes the changes so far the catalog that the rest of the statement sees.
func (d *definer) publish() {
	d.Catalog = d.editor.Catalog()
	d.Today = d.Catalog
}

// assignOIDs gives each place an OID that nothing has had before.
func (d *definer) assignOIDs(places ...*uint32) error {
	const mostAtOnce = 64 // a server hands a proxy only so many
	for chunk := range slices.Chunk(places, mostAtOnce) {
		first, err := d.editor.NewOIDs(d.Ctx, len(chunk))
		if err != nil {
			return err
		}
		for i, place := range chunk {
			*place = first + uint32(i)
		}
	}
	return nil
}

func (d *definer) relation(oid uint32) *catalog.Relation { return d.Catalog.RelationByOID(oid) }

// edit returns a copy of a relation's present definition, to change and save.
func (d *definer) edit(oid uint32) *catalog.Relation {
	d.editor.DependOnUsers(oid)
	return d.relation(oid).Clone()
}

// change edits a relation and saves it, unless apply fails.
func (d *definer) change(oid uint32, apply func(r *catalog.Relation) error) error {
	r := d.edit(oid)
	if err := apply(r); err != nil {
		return err
	}
	return d.save(r)
}

// save stores a definition, and fills the indexes that it adds.
func (d *definer) save(r *catalog.Relation) error {
	before := d.relation(r.OID)
	if err := d.put(r); err != nil || r.Kind != catalog.KindTable || d.fresh[r.OID] {
		return err
	}
	return table.BuildIndexes(d.Context, r, before.Stored)
}

func (d *definer) put(r *catalog.Relation) error {
	r.Supports = d.Catalog.NeededSupports(r)
	for i := range r.Supports {
		if support := &r.Supports[i]; support.ID == 0 {
			if err := d.assignOIDs(&support.ID); err != nil {
				return err
			}
		}
	}
	d.editor.PutRelation(r)
	d.publish()
	return d.editor.Err()
}

// move is save for a table whose key or column types change. Its rows are copied to a new ID, through convert if that is
// not nil, so the versions under any one ID all fit one description.
func (d *definer) move(r *catalog.Relation, action string, convert func([]types.Value) error) error {
	if d.fresh[r.OID] {
		return d.put(r)
	}
	before := d.relation(r.OID)
	if err := table.RequireErasable(d.Context, before, action); err != nil {
		return err
	}
	r.Former, r.Supports = append(r.Former, before.Stored), nil
	ids := []*uint32{&r.Stored.ID}
	for _, index := range r.Indexes {
		if !index.Primary {
			ids = append(ids, &index.ID)
		}
	}
	for slot := range r.Columns {
		r.Columns[slot].Missing = nil
	}
	if err := d.assignOIDs(ids...); err != nil {
		return err
	}
	if err := d.put(r); err != nil {
		return err
	}
	return table.Move(d.Context, r, before.Stored, convert)
}

// validate checks a table's rows against one of its constraints.
func (d *definer) validate(oid uint32, name string) error {
	if d.fresh[oid] {
		return nil
	}
	r := d.relation(oid)
	return table.Validate(d.Context, r, r.Constraint(name))
}

// use makes the statement conflict with a concurrent change to relations that its result refers to.
func (d *definer) use(relations ...uint32) {
	for _, oid := range relations {
		if r := d.relation(oid); r != nil {
			d.editor.Use(r)
		}
	}
}

func (d *definer) saveSchema(s *catalog.Schema) {
	d.editor.PutSchema(s)
	d.publish()
}

func (d *definer) saveRole(r *catalog.Role) {
	d.editor.PutRole(r)
	d.publish()
}
