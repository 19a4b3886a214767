package table

import (
	"cmp"
	"errors"
	"slices"
	"time"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// deferral is a transaction's postponed checks, and what SET CONSTRAINTS has said. A check asks about the state at the
// time that it runs, so one left by a statement that was rolled back does no harm.
type deferral struct {
	began   time.Time // tells the transaction from the connection's earlier ones
	pending []keyChange
	all     *bool
	named   map[uint32]bool // by constraint
}

func deferralOf(c *run.Context) *deferral {
	d := run.Local[deferral](c.Session)
	if !d.began.Equal(c.Env.Now) {
		*d = deferral{began: c.Env.Now}
	}
	return d
}

func isDeferred(c *run.Context, constraint *catalog.Constraint) bool {
	if !constraint.References.Deferrable {
		return false
	}
	d := deferralOf(c)
	if deferred, ok := d.named[constraint.OID]; ok {
		return deferred
	}
	if d.all != nil {
		return *d.all
	}
	return constraint.References.InitiallyDeferred
}

func postpone(c *run.Context, k *keyChange) {
	d := deferralOf(c)
	d.pending = append(d.pending, *k)
}

// SetConstraints does SET CONSTRAINTS for the foreign keys with the given OIDs, or with none, for all.
func SetConstraints(c *run.Context, constraints []uint32, deferred bool) error {
	d := deferralOf(c)
	if len(constraints) == 0 {
		d.all, d.named = &deferred, nil
	} else if d.named == nil {
		d.named = map[uint32]bool{}
	}
	for _, oid := range constraints {
		d.named[oid] = deferred
	}
	// The checks stay pending: ROLLBACK TO could bring back a state in which they fail.
	return d.check(c, func(k *keyChange) bool { return !isDeferred(c, k.Constraint) })
}

// BeforeCommit checks the transaction's deferred constraints. Call it before every commit.
func BeforeCommit(c *run.Context) error {
	d := deferralOf(c)
	err := d.check(c, func(*keyChange) bool { return true })
	*d = deferral{}
	return err
}

// RequireSettled fails if a table has deferred checks pending that do not hold yet. They keep values of its present
// types, so it must not change under them.
func RequireSettled(c *run.Context, r *catalog.Relation, command string) error {
	err := deferralOf(c).check(c, func(k *keyChange) bool { return k.child.table.OID == r.OID || k.parent.table.OID == r.OID })
	if e := (*sqlerr.Error)(nil); errors.As(err, &e) && e.Code == sqlerr.ForeignKeyViolation {
		return sqlerr.New(sqlerr.ObjectInUse, `cannot %s "%s" because it has pending trigger events`, command, r.Name)
	}
	return err
}

func (d *deferral) check(c *run.Context, due func(*keyChange) bool) error {
	for _, k := range d.pending {
		current, err := k.rebound(c)
		if err == nil && current != nil && due(current) {
			err = cmp.Or(c.Interrupted(), current.check(c))
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// rebound returns the change under today's definition of its foreign key, or nil if that has been dropped, or was
// settled before a column's type changed.
func (k *keyChange) rebound(c *run.Context) (*keyChange, error) {
	child := c.Catalog.RelationByOID(k.child.table.OID)
	if child == nil {
		return nil, nil
	}
	t, err := Bind(c, child)
	if err != nil {
		return nil, err
	}
	i := slices.IndexFunc(t.references, func(f *foreignKey) bool { return f.OID == k.OID })
	if i < 0 {
		return nil, nil
	}
	current := &keyChange{foreignKey: t.references[i], from: &t.references[i].parent, key: k.key}
	if k.from == &k.child {
		current.from = &current.child
	}
	for position := range k.key {
		if !types.SameOrder(current.from.typeAt(position).OID, k.from.typeAt(position).OID) {
			return nil, nil
		}
	}
	return current, nil
}
