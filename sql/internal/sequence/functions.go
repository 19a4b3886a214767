package sequence

import (
	"cmp"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func init() {
	define := func(name string, code builtin.Scalar, args ...types.OID) builtin.Function {
		return builtin.Function{Name: name, Args: args, Result: types.Int8, Volatility: builtin.Volatile, Scalar: code}
	}
	builtin.Register(
		define("nextval", nextval, types.RegClass),
		define("currval", currval, types.RegClass),
		define("lastval", lastval),
		define("setval", setval, types.RegClass, types.Int8),
		define("setval", setval, types.RegClass, types.Int8, types.Bool),
	)
}

// Authorize fails unless the current user holds one of the privileges in anyOf on a sequence.
func Authorize(c *run.Context, r *catalog.Relation, anyOf catalog.Privilege) error {
	if user := access.Current(c); !user.IsSuperuser() && user.OnRelation(r).Held&anyOf == 0 {
		return access.Denied(r)
	}
	return nil
}

func open(c *run.Context, oid uint32, anyOf catalog.Privilege) (*catalog.Relation, error) {
	switch r := c.Catalog.RelationByOID(oid); {
	case r == nil:
		return nil, sqlerr.New(sqlerr.UndefinedTable, "could not open relation with OID %d", oid)
	case r.Kind != catalog.KindSequence:
		return nil, sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a sequence`, r.Name)
	default:
		return r, Authorize(c, r, anyOf)
	}
}

func nextval(c *run.Context, args []types.Value) (types.Value, error) {
	r, err := open(c, uint32(args[0].Int()), catalog.Usage|catalog.Update)
	if err = cmp.Or(err, c.Session.Writable("nextval()")); err != nil {
		return types.Null, err
	}
	value, err := Next(c, r)
	return types.NewInt(value), err
}

func currval(c *run.Context, args []types.Value) (types.Value, error) {
	r, err := open(c, uint32(args[0].Int()), catalog.Usage|catalog.Select)
	if err != nil {
		return types.Null, err
	}
	value, ok := run.Local[drawn](c.Session).current[r.OID]
	if !ok {
		return types.Null, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, `currval of sequence "%s" is not yet defined in this session`, r.Name)
	}
	return types.NewInt(value), nil
}

func lastval(c *run.Context, _ []types.Value) (types.Value, error) {
	last := run.Local[drawn](c.Session).last
	if c.Catalog.RelationByOID(last) == nil {
		return types.Null, sqlerr.New(sqlerr.ObjectNotInPrerequisiteState, "lastval is not yet defined in this session")
	}
	return currval(c, []types.Value{types.NewInt(int64(last))})
}

func setval(c *run.Context, args []types.Value) (types.Value, error) {
	r, err := open(c, uint32(args[0].Int()), catalog.Update)
	if err = cmp.Or(err, c.Session.Writable("setval()")); err != nil {
		return types.Null, err
	}
	s, state := r.Sequence, State{LastValue: args[1].Int(), IsCalled: len(args) < 3 || args[2].Bool()}
	if state.LastValue < s.Min || state.LastValue > s.Max {
		return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange,
			`setval: value %d is out of bounds for sequence "%s" (%d..%d)`, state.LastValue, r.Name, s.Min, s.Max)
	}
	if err := Write(c.Ctx, c.Store, s, state); err != nil {
		return types.Null, err
	}
	if state.IsCalled {
		remember(c, r.OID, state.LastValue)
	}
	return args[1], nil
}
