package exec

import (
	"math"
	"sort"

	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// edge is the code of one end of a frame.
type edge struct {
	ir.Edge
	offset, key, target eval
	operand             *types.Value
	distance            int // of ROWS and GROUPS; negative for PRECEDING
}

func (m *Machine) edge(e ir.Edge) *edge {
	out := &edge{Edge: e, operand: new(types.Value)}
	if e.Offset != nil {
		out.offset = m.Compile(e.Offset)
	}
	if e.Key != nil {
		out.key, out.target = m.compileOver(out.operand, e.Key), m.compileOver(out.operand, e.Target)
	}
	return out
}

// prepare computes and checks the offset.
func (e *edge) prepare(m *Machine, which string) {
	if e.offset == nil {
		return
	}
	switch v := e.offset(); {
	case v.IsNull():
		m.fail(sqlerr.New(sqlerr.NullValueNotAllowed, "frame %s offset must not be null", which))
	case e.key != nil && !isDistance(e.Offset.Type.OID, v):
		m.fail(sqlerr.New(sqlerr.InvalidPrecedingOrFollowingSize, "invalid preceding or following size in window function"))
	case e.key == nil && v.Int() < 0:
		m.fail(sqlerr.New(sqlerr.InvalidPrecedingOrFollowingSize, "frame %s offset must not be negative", which))
	case e.Kind == ir.Preceding:
		e.distance = -int(min(v.Int(), math.MaxInt32))
	default:
		e.distance = int(min(v.Int(), math.MaxInt32))
	}
}

func isDistance(t types.OID, v types.Value) bool {
	zero, err := types.ParseText(nil, types.Of(t), "0")
	return err == nil && types.Comparer(t)(v, zero) >= 0 && types.ToText(nil, t, v) != "NaN"
}

// locate returns the first row of the frame or, for its end (past is 1), the row after its last.
func (e *edge) locate(w *window, unit ir.FrameUnit, past int) int {
	switch {
	case e.Kind == ir.Unbounded:
		return past * len(w.rows)
	case unit == ir.Rows:
		return min(max(w.at+e.distance+past, 0), len(w.rows))
	case unit == ir.Groups:
		return w.peers[min(max(w.group+e.distance+past, 0), len(w.peers)-1)]
	case e.Kind == ir.Current || w.rows[w.at][w.order[0].position].IsNull():
		return w.peers[w.group+past]
	}
	order := w.order[0]
	order.compareValues = types.Comparer(e.Key.Type.OID)
	*e.operand = w.rows[w.at][order.position]
	target := e.target()
	return sort.Search(len(w.rows), func(i int) bool {
		*e.operand = w.rows[i][order.position]
		return order.compare(e.key(), target) >= past
	})
}

// frame returns the rows that the current row's frame spans.
func (c *windowCall) frame() (from, to int) {
	from = c.start.locate(c.w, c.Frame.Unit, 0)
	return from, max(from, c.end.locate(c.w, c.Frame.Unit, 1))
}

func (c *windowCall) excludes(row int) bool {
	w := c.w
	isPeer := row >= w.peers[w.group] && row < w.peers[w.group+1]
	switch c.Frame.Exclude {
	case ir.ExcludeCurrent:
		return row == w.at
	case ir.ExcludeGroup:
		return isPeer
	case ir.ExcludeTies:
		return isPeer && row != w.at
	}
	return false
}
