package table

import (
	"math"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Group is what foreign keys have left to do when one statement's own rows are written. Its zero value is ready.
type Group struct {
	changes []keyChange
	// checkOnly turns every action into NO ACTION, and defers nothing: the changes are a whole transaction's.
	checkOnly bool
}

// keyChange is a key that a referencing row took before any referenced row had it, or one that a referenced row gave up.
type keyChange struct {
	*foreignKey
	from        *side
	key         []types.Value
	replacement []types.Value // the referenced row's new key; nil if it was deleted
}

// keyChangeBytes is the size of a keyChange without its values.
const keyChangeBytes = 64

func (k *keyChange) size() int {
	size := keyChangeBytes + len(k.replacement)*types.ValueSize
	for _, v := range k.key {
		size += v.Size()
	}
	return size
}

func (k *keyChange) action() catalog.Action {
	switch {
	case k.from == &k.child:
		return catalog.NoAction
	case k.replacement == nil:
		return k.References.OnDelete
	}
	return k.References.OnUpdate
}

func (g *Group) add(c *run.Context, change keyChange) error {
	g.changes = append(g.changes, change)
	return c.Memory.Grow(change.size())
}

// Finish checks foreign keys and runs their actions, and then those of the changes that the actions make.
func (g *Group) Finish(c *run.Context) error {
	for len(g.changes) > 0 {
		change := g.changes[0]
		g.changes = g.changes[1:]
		c.Memory.Shrink(change.size())
		if err := c.Interrupted(); err != nil {
			return err
		}
		if err := g.settle(c, &change); err != nil {
			return err
		}
	}
	return nil
}

func (g *Group) settle(c *run.Context, k *keyChange) error {
	action := k.action()
	switch {
	case g.checkOnly:
		return k.check(c)
	case action == catalog.Restrict:
		return k.refuseChildren(c)
	case action == catalog.NoAction && isDeferred(c, k.Constraint):
		postpone(c, k)
		return nil
	case action == catalog.NoAction:
		return k.check(c)
	}
	if err := g.act(c, k, action); err != nil || action != catalog.SetDefault {
		return err
	}
	return k.check(c) // the default may be the very key that went
}

// check fails if rows reference the key and no row has it.
func (k *keyChange) check(c *run.Context) error {
	if found, err := k.hasParent(c, k.from, k.key); err != nil || found {
		return err
	}
	return k.refuseChildren(c)
}

func (k *keyChange) refuseChildren(c *run.Context) error {
	switch children, err := k.children(c, k.from, k.key, 1); {
	case err != nil || len(children) == 0:
		return err
	case k.from == &k.child:
		return k.notPresent(c, k.key)
	}
	return k.stillReferenced(c, k.key)
}

// act deletes or updates the rows that reference the key. As in PostgreSQL, that takes no privilege on their table.
func (g *Group) act(c *run.Context, k *keyChange, action catalog.Action) error {
	children, err := k.children(c, k.from, k.key, math.MaxInt)
	if err != nil || len(children) == 0 {
		return err
	}
	t, err := Bind(c, k.child.table)
	if err != nil {
		return err
	}
	w, err := t.OpenIn(c, g)
	if err != nil {
		return err
	}
	defer w.Close()
	for _, key := range children {
		old, err := w.Read(key)
		switch {
		case err != nil:
		case old == nil:
			err = sqlerr.New(sqlerr.IndexCorrupted, `an index of table "%s" has an entry for a row that does not exist`, t.Name)
		case action == catalog.Cascade && k.replacement == nil:
			err = w.Delete(key, old)
		default:
			err = w.repoint(k, action, key, old)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// repoint updates a referencing row's foreign key as an action says.
func (w *Writer) repoint(k *keyChange, action catalog.Action, key []byte, old []types.Value) (err error) {
	values := w.Row()
	copy(values, old)
	for position, slot := range k.Columns {
		switch only := k.References.DeleteSets; {
		case k.replacement == nil && len(only) > 0 && !slices.Contains(only, slot):
		case action == catalog.SetNull:
			values[slot] = types.Null
		case action == catalog.SetDefault:
			values[slot], err = w.Default(slot)
		default:
			to := k.child.typeAt(position)
			if values[slot], err = cast(w.c, k.replacement[position], k.parent.typeAt(position).OID, to.OID); err == nil {
				values[slot], err = types.ApplyMod(to, values[slot], false)
			}
		}
		if err != nil {
			return err
		}
	}
	_, err = w.Update(key, old, values)
	return err
}
