package builtin

import (
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// comparisons gives each operator's answer when its left operand is less, equal and greater.
var comparisons = []struct {
	name    string
	answers [3]bool
}{
	{"=", [3]bool{false, true, false}}, {"<>", [3]bool{true, false, true}},
	{"<", [3]bool{true, false, false}}, {"<=", [3]bool{true, true, false}},
	{">", [3]bool{false, false, true}}, {">=", [3]bool{false, true, true}},
}

// Most operands of unlike types meet through implicit casts. These pairs would meet at the wrong type.
var mixedComparisons = [][]types.OID{
	{types.Float4, types.Float8}, {types.Float8, types.Float4}, {types.Name, types.Text}, {types.Text, types.Name},
}

func init() {
	for _, comparison := range comparisons {
		answers := comparison.answers
		define := func(args []types.OID) Function {
			return scalar(comparison.name, args, types.Bool, comparing(types.Comparer(args[0]), answers))
		}
		for _, t := range oids(types.Bool, types.Int2, types.Int4, types.Int8, types.Float4, types.Float8, types.Numeric,
			types.Text, types.BPChar, types.Name, types.Char, types.Bytea, types.UUID, types.Date, types.Time, types.Timestamp,
			types.TimestampTZ, types.Interval, types.JSONB, types.Oid, types.OidVector, types.PgLSN) {
			Register(define(oids(t, t)))
		}
		if answers[0] != answers[2] { // the operators of text_pattern_ops, which under collation C are the usual ones
			for _, t := range oids(types.Text, types.BPChar) {
				bytewise := define(oids(t, t))
				bytewise.Name = "~" + comparison.name + "~"
				Register(bytewise)
			}
		}
		for _, args := range mixedComparisons {
			Register(define(args))
		}
		if answers[0] == answers[2] {
			Register(define(oids(types.XID, types.XID)), define(oids(types.XID, types.Int4)), define(oids(types.ACLItem, types.ACLItem)))
		}
		Register(
			specialized(comparison.name, oids(types.AnyArray, types.AnyArray), types.Bool, func(args []types.OID) (Scalar, error) {
				_, err := comparer(types.ElemOf(args[0]))
				return comparing(types.Comparer(args[0]), answers), err
			}),
			scalar(comparison.name, oids(types.Record, types.Record), types.Bool, comparingRecords(answers)),
		)
	}
}

func comparing(compare func(a, b types.Value) int, answers [3]bool) Scalar {
	return func(_ *run.Context, args []types.Value) (types.Value, error) {
		return types.NewBool(answers[compare(args[0], args[1])+1]), nil
	}
}

func comparingRecords(answers [3]bool) Scalar {
	code := comparing(types.Comparer(types.Record), answers)
	return func(c *run.Context, args []types.Value) (types.Value, error) {
		if err := types.CheckComparable(args[0].Record(), args[1].Record()); err != nil {
			return types.Null, err
		}
		return code(c, args)
	}
}

// comparer is types.Comparer with the error for a type that has no order.
func comparer(t types.OID) (func(a, b types.Value) int, error) {
	if compare := types.Comparer(t); compare != nil {
		return compare, nil
	}
	return nil, sqlerr.New(sqlerr.UndefinedFunction, "could not identify an equality operator for type %s", types.NameOf(t))
}
