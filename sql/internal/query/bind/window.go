package bind

import (
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// The bits of a WindowDef's FrameOptions.
const (
	frameGiven          = 0x1
	frameRows           = 0x4
	frameGroups         = 0x8
	frameStartCurrent   = 0x200
	frameStartPreceding = 0x800
	frameStartFollowing = 0x2000
	frameExcludeCurrent = 0x8000
	frameExcludeGroup   = 0x10000
	frameExcludeTies    = 0x20000
)

// window is the calls that share a partitioning and an order.
type window struct {
	partition []*ir.Expr
	order     []ir.SortExpr
	calls     []*ir.WindowCall
}

func (s *scope) windowCall(n *pg.FuncCall, call *ir.AggregateCall, e *ir.Expr) *ir.Expr {
	switch {
	case n.AggDistinct:
		fail(n.Location, sqlerr.FeatureNotSupported, "DISTINCT is not implemented for window functions")
	case n.AggOrder != nil:
		fail(n.Location, sqlerr.FeatureNotSupported, "aggregate ORDER BY is not implemented for window functions")
	case n.AggFilter != nil && call.Call.Aggregate == nil:
		fail(n.Location, sqlerr.FeatureNotSupported, "FILTER is not implemented for non-aggregate window functions")
	}
	for _, arg := range call.Args {
		if inner := s.findCall(arg, windowed); inner != nil {
			fail(inner.Location, sqlerr.WindowingError, "window function calls cannot be nested")
		} else if inner := s.findCall(arg, expanded); inner != nil {
			fail(inner.Location, sqlerr.FeatureNotSupported, "window function calls cannot contain set-returning function calls")
		}
	}
	if !s.clause.isOutput() {
		fail(n.Location, sqlerr.WindowingError, "window functions are not allowed in %s", s.clause)
	}
	def := n.Over
	if def.Name != "" {
		def = s.namedWindow(def.Name, def.Location, s.windowDefs)
	}
	w, frame := s.bindWindow(def)
	if i := slices.IndexFunc(s.windows, w.sameAs); i >= 0 {
		w = s.windows[i]
	} else {
		s.windows = append(s.windows, w)
	}
	for _, other := range w.calls {
		if sameCall(&other.AggregateCall, call) && sameFrame(other.Frame, frame) {
			return s.ref(other.Col, n.Location)
		}
	}
	call.Col = s.colFor(e.Name, e, windowed)
	w.calls = append(w.calls, &ir.WindowCall{AggregateCall: *call, Frame: frame})
	return s.ref(call.Col, n.Location)
}

func (w *window) sameAs(other *window) bool {
	return slices.EqualFunc(w.partition, other.partition, (*ir.Expr).Equal) && slices.EqualFunc(w.order, other.order, sameSortExpr)
}

func sameFrame(a, b ir.Frame) bool {
	same := func(x, y ir.Edge) bool { return x.Kind == y.Kind && x.Offset.Equal(y.Offset) }
	return a.Unit == b.Unit && a.Exclude == b.Exclude && same(a.Start, b.Start) && same(a.End, b.End)
}

func (s *scope) namedWindow(name string, location int32, among []*pg.WindowDef) *pg.WindowDef {
	i := slices.IndexFunc(among, func(def *pg.WindowDef) bool { return def.Name == name })
	if i < 0 {
		fail(location, sqlerr.UndefinedObject, `window "%s" does not exist`, name)
	}
	return among[i]
}

// declareWindows takes in a WINDOW clause.
func (s *scope) declareWindows(clause []*pg.Node) {
	for _, node := range clause {
		def := node.GetWindowDef()
		if slices.ContainsFunc(s.windowDefs, func(other *pg.WindowDef) bool { return other.Name == def.Name }) {
			fail(def.Location, sqlerr.WindowingError, `window "%s" is already defined`, def.Name)
		}
		if def.Refname != "" {
			s.namedWindow(def.Refname, def.Location, s.windowDefs)
		}
		s.windowDefs = append(s.windowDefs, def)
		s.bindWindow(def)
	}
}

func (s *scope) bindWindow(def *pg.WindowDef) (*window, ir.Frame) {
	w := &window{}
	if def.Refname != "" {
		base := s.namedWindow(def.Refname, def.Location, s.windowDefs)
		switch w, _ = s.bindWindow(base); {
		case def.PartitionClause != nil:
			fail(def.Location, sqlerr.WindowingError, `cannot override PARTITION BY clause of window "%s"`, def.Refname)
		case def.OrderClause != nil && w.order != nil:
			fail(def.Location, sqlerr.WindowingError, `cannot override ORDER BY clause of window "%s"`, def.Refname)
		case base.FrameOptions&frameGiven != 0:
			fail(def.Location, sqlerr.WindowingError, `cannot copy window "%s" because it has a frame clause`, def.Refname)
		}
	}
	for _, node := range def.OrderClause {
		w.order = append(w.order, s.sortExpr(node.GetSortBy(), s.exprIn(node.GetSortBy().Node, inWindow)))
	}
	for _, node := range def.PartitionClause {
		w.partition = append(w.partition, s.groupable(s.exprIn(node, inWindow)))
	}
	return w, s.frame(def, w)
}

func (s *scope) frame(def *pg.WindowDef, w *window) ir.Frame {
	var f ir.Frame
	options := def.FrameOptions
	switch {
	case options&frameRows != 0:
		f.Unit = ir.Rows
	case options&frameGroups != 0 && w.order == nil:
		fail(def.Location, sqlerr.WindowingError, "GROUPS mode requires an ORDER BY clause")
	case options&frameGroups != 0:
		f.Unit = ir.Groups
	case (def.StartOffset != nil || def.EndOffset != nil) && len(w.order) != 1:
		fail(def.Location, sqlerr.WindowingError, "RANGE with offset PRECEDING/FOLLOWING requires exactly one ORDER BY column")
	}
	switch {
	case options&frameExcludeCurrent != 0:
		f.Exclude = ir.ExcludeCurrent
	case options&frameExcludeGroup != 0:
		f.Exclude = ir.ExcludeGroup
	case options&frameExcludeTies != 0:
		f.Exclude = ir.ExcludeTies
	}
	// Each bit for the end lies one above the same bit for the start.
	f.Start, f.End = s.edge(options, def.StartOffset, f.Unit, w), s.edge(options>>1, def.EndOffset, f.Unit, w)
	return f
}

func (s *scope) edge(options int32, offset *pg.Node, unit ir.FrameUnit, w *window) ir.Edge {
	var edge ir.Edge
	switch {
	case options&frameStartCurrent != 0:
		edge.Kind = ir.Current
	case options&frameStartPreceding != 0:
		edge.Kind = ir.Preceding
	case options&frameStartFollowing != 0:
		edge.Kind = ir.Following
	}
	if offset == nil {
		return edge
	}
	word := [...]string{ir.Range: "RANGE", ir.Rows: "ROWS", ir.Groups: "GROUPS"}[unit]
	edge.Offset = s.exprIn(offset, Clause("window "+word))
	s.refuseVariables(edge.Offset, word)
	if unit == ir.Range {
		s.rangeEdge(&edge, w.order[0])
	} else {
		edge.Offset = s.require(edge.Offset, types.Int8, word)
	}
	return edge
}

// rangeEdge sets how a RANGE offset moves the key. The arithmetic is done in a type that is wide enough for it.
func (s *scope) rangeEdge(edge *ir.Edge, order ir.SortExpr) {
	keyType := order.Expr.Type.OID
	wide, offsetType := keyType, types.Interval
	switch keyType {
	case types.Int2, types.Int4, types.Int8:
		wide, offsetType = types.Numeric, types.Int8
	case types.Numeric:
		offsetType = types.Numeric
	case types.Float4, types.Float8:
		wide, offsetType = types.Float8, types.Float8
	case types.Date:
		wide = types.Timestamp
	case types.Time:
		wide = types.Interval
	case types.Timestamp, types.TimestampTZ, types.Interval:
	default:
		fail(edge.Offset.Location, sqlerr.FeatureNotSupported,
			"RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s", types.NameOf(keyType))
	}
	offset := s.convert(edge.Offset, types.Of(offsetType), builtin.Implicit)
	if offset == nil {
		fail(edge.Offset.Location, sqlerr.FeatureNotSupported,
			"RANGE with offset PRECEDING/FOLLOWING is not supported for column type %s and offset type %s",
			types.NameOf(keyType), types.NameOf(edge.Offset.Type.OID))
	}
	move := "+"
	if edge.Kind == ir.Preceding != order.Descending {
		move = "-"
	}
	edge.Offset = offset
	edge.Key = s.explicitArgument(&ir.Expr{Kind: ir.Operand, Type: order.Expr.Type, Location: -1}, wide)
	edge.Target = s.operator(move, -1, edge.Key, offset)
}

// applyWindows computes the window functions above node.
func (s *scope) applyWindows(node ir.Node) ir.Node {
	// Windows with more keys run first, which leaves rows in the order that PostgreSQL gives them.
	slices.SortStableFunc(s.windows, func(a, b *window) int { return len(b.partition) + len(b.order) - len(a.partition) - len(a.order) })
	for _, w := range s.windows {
		keys := &ir.Project{}
		out := &ir.Window{Input: keys, Calls: w.calls}
		for _, e := range w.partition {
			out.Partition = append(out.Partition, s.project(keys, "", e))
		}
		for _, key := range w.order {
			out.Order = append(out.Order, sortKey(key, s.project(keys, "", key.Expr)))
		}
		keys.Input, node = s.expand(node, keys.Exprs...), out
	}
	return node
}

// windowPlaces returns the places of the expressions that windows compute from their input rows.
func (s *scope) windowPlaces() []**ir.Expr {
	var places []**ir.Expr
	for _, w := range s.windows {
		for i := range w.partition {
			places = append(places, &w.partition[i])
		}
		for i := range w.order {
			places = append(places, &w.order[i].Expr)
		}
		for _, call := range w.calls {
			for i := range call.Args {
				places = append(places, &call.Args[i])
			}
			if call.Filter != nil {
				places = append(places, &call.Filter)
			}
		}
	}
	return places
}
