package exec

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// accumulatorSize is what an accumulator is counted as. One that grows counts the rest itself.
const accumulatorSize = 80

// aggregate groups its input in one pass, with a hash table for each grouping set.
type aggregate struct {
	m      *Machine
	input  iterator
	carry  registers // the keys, then the columns that depend on them
	calls  []*aggregateCall
	sets   []*groupingSet
	masks  registers // of the GROUPING calls
	loaded bool
	set    int
	group  int
}

type groupingSet struct {
	key    hashKey
	table  *keyTable
	groups *rowStore
	absent registers // the keys that are not in the set
	masks  []types.Value
	// accumulators has one for each call of each group, and held the rows of those calls that sort them first.
	accumulators []builtin.Accumulator
	held         map[int][][]types.Value
}

type aggregateCall struct {
	*ir.AggregateCall
	filter eval
	direct []eval
	inputs []eval // the aggregated arguments, then the keys of ORDER BY
	values []types.Value
	order  order // set if the rows are sorted before they are added
	result *types.Value
	rows   *rowStore
	// seen drops the duplicates of a DISTINCT whose order does not matter. Its key starts with the accumulator's number.
	seen    *keyTable
	seenKey hashKey
	number  [2]types.Value
}

// orderBlind lists aggregates whose result does not depend on the order of their rows.
var orderBlind = []string{"count", "min", "max", "bool_and", "bool_or", "every"}

func (m *Machine) aggregate(n *ir.Aggregate) iterator {
	it := &aggregate{m: m, input: m.iterator(n.Input), carry: m.registersOf(slices.Concat(n.Keys, n.Dependent))}
	for _, call := range n.Calls {
		it.calls = append(it.calls, m.aggregateCall(call))
	}
	for _, grouping := range n.Groupings {
		it.masks = append(it.masks, m.Register(grouping.Col))
	}
	for _, cols := range n.Sets {
		set := &groupingSet{key: m.keyOfCols(cols), table: m.newKeyTable(), groups: m.newRowStore()}
		set.absent = m.registersOf(ir.SetOf(n.Keys...).Minus(ir.SetOf(cols...)).List())
		for _, grouping := range n.Groupings {
			mask := int64(0)
			for _, key := range grouping.Keys {
				if mask <<= 1; !slices.Contains(cols, key) {
					mask++
				}
			}
			set.masks = append(set.masks, types.NewInt(mask))
		}
		it.sets = append(it.sets, set)
	}
	m.onFinish(it.reset)
	return it
}

func (m *Machine) aggregateCall(call *ir.AggregateCall) *aggregateCall {
	args := call.Args[call.Direct:]
	c := &aggregateCall{AggregateCall: call, direct: m.compileAll(call.Args[:call.Direct]), inputs: m.compileAll(args), result: m.Register(call.Col)}
	if call.Filter != nil {
		c.filter = m.Compile(call.Filter)
	}
	for _, key := range call.Order {
		position := slices.IndexFunc(args, key.Expr.Equal)
		if position < 0 {
			position, c.inputs = len(c.inputs), append(c.inputs, m.Compile(key.Expr))
		}
		c.order = append(c.order, newOrderKey(position, key.Expr.Type.OID, key.Descending, key.NullsFirst))
	}
	c.values = make([]types.Value, len(c.inputs))
	if call.Distinct && c.order == nil && slices.Contains(orderBlind, call.Name) {
		c.seen = m.newKeyTable()
		c.seenKey = hashKey{
			values: []eval{read(&c.number[0]), read(&c.number[1]), read(&c.values[0])},
			types:  []types.OID{types.Int8, types.Int8, args[0].Type.OID},
		}
	} else if call.Distinct {
		for i, arg := range args {
			c.order = append(c.order, newOrderKey(i, arg.Type.OID, false, false))
		}
	}
	if c.order != nil {
		c.rows = m.newRowStore()
	}
	return c
}

func (it *aggregate) reset() {
	for _, set := range it.sets {
		set.table.reset()
		set.groups.reset()
		set.accumulators, set.held = nil, nil
	}
	for _, c := range it.calls {
		if c.rows != nil {
			c.rows.reset()
		} else if c.seen != nil {
			c.seen.reset()
		}
	}
}

func (it *aggregate) open() { it.loaded, it.set, it.group = false, 0, 0 }

func (it *aggregate) addGroup(set *groupingSet) {
	set.groups.add(it.carry)
	set.groups.grow(accumulatorSize * len(it.calls))
	for _, c := range it.calls {
		set.accumulators = append(set.accumulators, c.Call.Aggregate())
	}
}

func (it *aggregate) load() {
	it.reset()
	for _, set := range it.sets {
		if len(set.key.values) == 0 { // it has its one group even without rows
			it.addGroup(set)
		}
	}
	groups := make([]int, len(it.sets))
	for it.input.open(); it.input.next(); {
		for s, set := range it.sets {
			if len(set.key.values) > 0 {
				set.table.read(set.key)
				group, isNew := set.table.insert()
				if groups[s] = int(group); isNew {
					it.addGroup(set)
				}
			}
		}
		for i, c := range it.calls {
			if c.filter != nil && !c.filter().Bool() {
				continue
			}
			if fill(c.values, c.inputs) && c.Call.Strict && hasNull(c.values[:len(c.Args)-c.Direct]) {
				continue
			}
			for s, group := range groups {
				it.accumulate(c, s, group*len(it.calls)+i)
			}
		}
	}
}

func hasNull(values []types.Value) bool { return slices.ContainsFunc(values, types.Value.IsNull) }

func (it *aggregate) accumulate(c *aggregateCall, s, number int) {
	set := it.sets[s]
	if c.order != nil {
		if set.held == nil {
			set.held = map[int][][]types.Value{}
		}
		set.held[number] = append(set.held[number], c.rows.addCopy(c.values))
		return
	}
	if c.seen != nil {
		c.number = [2]types.Value{types.NewInt(int64(s)), types.NewInt(int64(number))}
		c.seen.read(c.seenKey)
		if _, isNew := c.seen.insert(); !isNew {
			return
		}
	}
	set.groups.accumulate(set.accumulators[number], c.values)
}

func (it *aggregate) next() bool {
	if !it.loaded {
		it.load()
		it.loaded = true
	}
	for it.set < len(it.sets) && it.group == len(it.sets[it.set].groups.rows) {
		it.set, it.group = it.set+1, 0
	}
	if it.set == len(it.sets) || !it.m.step() {
		return false
	}
	set := it.sets[it.set]
	it.carry.load(set.groups.rows[it.group])
	set.absent.clear()
	it.masks.load(set.masks)
	for i, c := range it.calls {
		number := it.group*len(it.calls) + i
		if c.order != nil {
			it.addSorted(c, set, number)
		}
		*c.result = it.m.result(set.accumulators[number].Result(it.m.context))
	}
	it.group++
	return true
}

func (it *aggregate) addSorted(c *aggregateCall, set *groupingSet, number int) {
	args, rows := make([]types.Value, len(c.Args)), set.held[number]
	if fill(args[:c.Direct], c.direct) && c.Call.Strict {
		return
	}
	it.m.sortRows(rows, c.order)
	for i, row := range rows {
		if c.Distinct && i > 0 && c.order.compare(rows[i-1], row) == 0 {
			continue
		}
		if copy(args[c.Direct:], row); !it.m.step() || !set.groups.accumulate(set.accumulators[number], args) {
			return
		}
	}
}
