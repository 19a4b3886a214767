package exec

import (
	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

type windowCall struct {
	*ir.WindowCall
	w          *window
	compute    func(*windowCall) types.Value
	first      int // the position of its first argument in a stored row
	start, end *edge
	result     *types.Value

	// accumulator holds the rows from from up to to, and value is its result.
	accumulator builtin.Accumulator
	memory      account
	from, to    int
	value       types.Value
}

var windowFunctions = map[string]func(*windowCall) types.Value{}

func init() {
	define := func(name string, result types.OID, compute func(*windowCall) types.Value, args ...types.OID) {
		windowFunctions[name] = compute
		builtin.Register(builtin.Function{Name: name, Args: args, Result: result, Window: true, CalledOnNull: true})
	}
	count := func(n int) types.Value { return types.NewInt(int64(n)) }
	ratio := func(a, b int) types.Value { return types.NewFloat(float64(a) / float64(max(b, 1))) }
	define("row_number", types.Int8, func(c *windowCall) types.Value { return count(c.w.at + 1) })
	define("rank", types.Int8, func(c *windowCall) types.Value { return count(c.w.peers[c.w.group] + 1) })
	define("dense_rank", types.Int8, func(c *windowCall) types.Value { return count(c.w.group + 1) })
	define("percent_rank", types.Float8, func(c *windowCall) types.Value { return ratio(c.w.peers[c.w.group], len(c.w.rows)-1) })
	define("cume_dist", types.Float8, func(c *windowCall) types.Value { return ratio(c.w.peers[c.w.group+1], len(c.w.rows)) })
	define("ntile", types.Int4, (*windowCall).tile, types.Int4)
	define("first_value", types.AnyElement, func(c *windowCall) types.Value { return c.inFrame(1) }, types.AnyElement)
	define("last_value", types.AnyElement, (*windowCall).lastValue, types.AnyElement)
	define("nth_value", types.AnyElement, (*windowCall).nthValue, types.AnyElement, types.Int4)
	for i, name := range []string{"lag", "lead"} {
		shifted := func(c *windowCall) types.Value { return c.shifted(int64(2*i - 1)) }
		define(name, types.AnyElement, shifted, types.AnyElement)
		define(name, types.AnyElement, shifted, types.AnyElement, types.Int4)
		define(name, types.AnyCompatible, shifted, types.AnyCompatible, types.Int4, types.AnyCompatible)
	}
}

func (c *windowCall) args(row int) []types.Value { return c.w.rows[row][c.first : c.first+len(c.Args)] }

// aggregate goes on from the last row's accumulator if the frame has only grown at its end.
func (c *windowCall) aggregate() types.Value {
	m := c.w.m
	from, to := c.frame()
	if c.accumulator == nil || from != c.from || to < c.to || c.Frame.Exclude != ir.ExcludeNone {
		c.memory.release()
		c.accumulator, c.from, c.to = c.Call.Aggregate(), from, from
	} else if to == c.to {
		return c.value
	}
	for ; c.to < to && m.step(); c.to++ {
		args := c.args(c.to)
		passes := c.Filter == nil || c.w.rows[c.to][c.first+len(args)].Bool()
		if passes && !c.excludes(c.to) && (!c.Call.Strict || !hasNull(args)) {
			c.memory.accumulate(c.accumulator, args)
		}
	}
	c.value = m.result(c.accumulator.Result(m.context))
	return c.value
}

// tile gives the earlier buckets one row more where the rows do not divide evenly.
func (c *windowCall) tile() types.Value {
	buckets := c.args(0)[0]
	if buckets.IsNull() {
		return types.Null
	} else if buckets.Int() <= 0 {
		return c.w.m.fail(sqlerr.New(sqlerr.InvalidArgumentForNtileFunction, "argument of ntile must be greater than zero"))
	}
	rows, at := int64(len(c.w.rows)), int64(c.w.at)
	size, larger := rows/buckets.Int(), rows%buckets.Int()
	if at < larger*(size+1) {
		return types.NewInt(at/(size+1) + 1)
	}
	return types.NewInt((at-larger)/size + 1)
}

func (c *windowCall) shifted(direction int64) types.Value {
	args, distance := c.args(c.w.at), int64(1)
	if len(args) > 1 {
		if args[1].IsNull() {
			return types.Null
		}
		distance = args[1].Int()
	}
	if row := int64(c.w.at) + direction*distance; row >= 0 && row < int64(len(c.w.rows)) {
		return c.args(int(row))[0]
	} else if len(args) > 2 {
		return args[2]
	}
	return types.Null
}

func (c *windowCall) nthValue() types.Value {
	n := c.args(c.w.at)[1]
	if n.IsNull() {
		return types.Null
	} else if n.Int() <= 0 {
		return c.w.m.fail(sqlerr.New(sqlerr.InvalidArgumentForNthValueFunction, "argument of nth_value must be greater than zero"))
	}
	return c.inFrame(int(n.Int()))
}

// inFrame returns the argument in the frame's nth row, from 1.
func (c *windowCall) inFrame(n int) types.Value {
	from, to := c.frame()
	if c.Frame.Exclude == ir.ExcludeNone {
		from, n = from+n-1, 1
	}
	for row := from; row < to; row++ {
		if !c.excludes(row) {
			if n--; n == 0 {
				return c.args(row)[0]
			}
		}
	}
	return types.Null
}

func (c *windowCall) lastValue() types.Value {
	from, to := c.frame()
	for row := to - 1; row >= from; row-- {
		if !c.excludes(row) {
			return c.args(row)[0]
		}
	}
	return types.Null
}
