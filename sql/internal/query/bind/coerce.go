package bind

import (
	"cmp"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/query/ir"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// ResolveType returns the type that a name denotes.
func ResolveType(name *pg.TypeName) (t types.Type, err error) {
	defer catch(&err)
	return resolveType(name), nil
}

func resolveType(name *pg.TypeName) types.Type {
	parts := names(name.Names)
	if name.PctType || name.Setof {
		unsupported(name.Location, "a type given with %TYPE or SETOF")
	}
	if len(parts) > 1 && parts[len(parts)-2] != "pg_catalog" {
		fail(name.Location, sqlerr.UndefinedObject, `type "%s" does not exist`, strings.Join(parts, "."))
	}
	info, err := types.Lookup(parts[len(parts)-1])
	check(err, name.Location)
	var modifiers []int32
	for _, node := range name.Typmods {
		modifiers = append(modifiers, typeModifier(node, name.Location))
	}
	t := types.Type{OID: info.OID}
	t.Mod, err = types.Modifier(t.OID, modifiers)
	check(err, name.Location)
	if len(name.ArrayBounds) > 0 {
		if t.OID = info.Array; t.OID == 0 {
			fail(name.Location, sqlerr.UndefinedObject, `type "%s[]" does not exist`, info.Name)
		}
	}
	return t
}

func typeModifier(node *pg.Node, location int32) int32 {
	c := node.GetAConst()
	if c.GetIval() != nil {
		return c.GetIval().Ival
	}
	text := cmp.Or(c.GetSval().GetSval(), c.GetFval().GetFval(), bareName(node))
	if text == "" {
		fail(location, sqlerr.SyntaxError, "type modifiers must be simple constants or identifiers")
	}
	n, err := strconv.ParseInt(text, 10, 32)
	if err != nil {
		fail(location, sqlerr.InvalidTextRepresentation, `invalid input syntax for type integer: "%s"`, text)
	}
	return int32(n)
}

func (s *scope) typeCast(n *pg.TypeCast) *ir.Expr {
	s.refuseRowType(n.TypeName)
	to := resolveType(n.TypeName)
	if array, element := n.Arg.GetAArrayExpr(), types.ElemOf(to.OID); array != nil && element != 0 {
		e := &ir.Expr{Kind: ir.Array, Type: types.Of(types.ArrayOf(element)), Location: array.Location}
		for _, arg := range s.elements(array) {
			e.Args = append(e.Args, s.explicit(arg, types.Of(element), arg.Location))
		}
		return s.explicit(e, to, n.Location)
	}
	e := s.explicit(s.expr(n.Arg), to, cmp.Or(max(n.Location, 0), n.TypeName.Location))
	return at(e, leftmost(e.Location, leftmost(n.Location, n.TypeName.Location)))
}

func (s *scope) refuseRowType(t *pg.TypeName) {
	if len(t.Names) > 2 || types.ByName(lastName(t.Names)) != nil {
		return
	}
	if schema, name := s.splitName(names(t.Names), t.Location); s.text.catalog.Resolve(s.path(), schema, name) != nil {
		unsupported(t.Location, "a cast to a table's row type")
	}
}

func (s *scope) explicit(e *ir.Expr, to types.Type, location int32) *ir.Expr {
	out := s.convert(e, to, builtin.Explicit)
	if out == nil {
		fail(location, sqlerr.CannotCoerce, "cannot cast type %s to %s", types.NameOf(e.Type.OID), types.NameOf(to.OID))
	}
	if out.Type != to && out.Type.OID == to.OID { // a cast drops a modifier
		return wrap(ir.Relabel, out, to)
	}
	return out
}

func wrap(kind ir.Kind, e *ir.Expr, t types.Type) *ir.Expr {
	return &ir.Expr{Kind: kind, Type: t, Args: []*ir.Expr{e}, Location: e.Location}
}

// convert casts e and fits it to a modifier. It returns nil if the context allows no such cast.
func (s *scope) convert(e *ir.Expr, to types.Type, context builtin.CastContext) *ir.Expr {
	switch {
	case e.Type.OID == to.OID, to.OID == types.Any:
	case e.Type.OID == types.Unknown:
		e = s.resolveUnknown(e, to)
	default:
		call, ok := builtin.FindCast(e.Type.OID, to.OID, context)
		if !ok || call == nil {
			return nil
		}
		e = s.cast(e, call, to.OID)
	}
	if to.Mod < 0 || e.Type.Mod == to.Mod {
		return e
	}
	if e.Kind == ir.Const {
		if v, err := types.ApplyMod(to, e.Value, context == builtin.Explicit); err == nil {
			return &ir.Expr{Kind: ir.Const, Type: to, Value: v, Location: e.Location}
		}
	}
	e = wrap(ir.Fit, e, to)
	e.Flag = context == builtin.Explicit
	return e
}

// cast applies a cast, at once to a constant if it can. A failure is left to the execution, which may never reach it.
func (s *scope) cast(e *ir.Expr, call *builtin.Call, to types.OID) *ir.Expr {
	if call.Relabel {
		return wrap(ir.Relabel, e, types.Of(to))
	}
	if e.Kind == ir.Const && call.Volatility == builtin.Immutable && !e.Value.IsNull() {
		if v, err := call.Scalar(s.context, []types.Value{e.Value}); err == nil {
			return &ir.Expr{Kind: ir.Const, Type: types.Of(to), Value: v, Location: e.Location}
		}
	}
	out := wrap(ir.Cast, e, types.Of(to))
	out.Call = call
	return out
}

// resolveUnknown gives a type to an untyped literal or parameter.
func (s *scope) resolveUnknown(e *ir.Expr, to types.Type) *ir.Expr {
	out := *e
	out.Type = types.Of(to.OID)
	switch {
	case e.Kind == ir.Param:
		if known := s.Params[e.Index]; known != types.Unknown && known != to.OID {
			raise(sqlerr.New(sqlerr.AmbiguousParameter, "inconsistent types deduced for parameter $%d", e.Index+1).
				WithDetail("%s versus %s", types.NameOf(known), types.NameOf(to.OID)).At(e.Location))
		}
		s.Params[e.Index] = to.OID
	case e.Kind != ir.Const: // a field of a record
		return s.convert(wrap(ir.Relabel, e, types.Of(types.Text)), out.Type, builtin.Explicit)
	case !e.Value.IsNull():
		if to.OID == types.Interval { // its fields decide how the text is read
			out.Type = to
		}
		var err error
		out.Value, err = types.ParseText(s.context.Env, out.Type, e.Value.Text())
		check(err, e.Location)
		s.noteLiteral(&out)
	}
	return &out
}

func (b *Binder) noteLiteral(e *ir.Expr) {
	if base := cmp.Or(types.ElemOf(e.Type.OID), e.Type.OID); types.CategoryOf(base) != types.CategoryDateTime && base != types.Interval {
		return
	}
	if b.UsesSettings = true; b.SettingLiterals == nil {
		b.SettingLiterals = map[int32]types.OID{}
	}
	if b.text.view == nil {
		b.SettingLiterals[e.Location] = e.Type.OID
	}
}

// typed makes an untyped literal or parameter text.
func (s *scope) typed(e *ir.Expr) *ir.Expr {
	if e.Type.OID != types.Unknown {
		return e
	}
	if e.Kind == ir.Param && s.Params[e.Index] != types.Unknown {
		return s.resolveUnknown(e, types.Of(s.Params[e.Index]))
	}
	return s.resolveUnknown(e, types.Of(types.Text))
}

// require casts the argument of a construct to the type that it takes.
func (s *scope) require(e *ir.Expr, t types.OID, construct string) *ir.Expr {
	out := s.convert(e, types.Of(t), builtin.Assignment)
	if out == nil {
		fail(e.Location, sqlerr.DatatypeMismatch, "argument of %s must be type %s, not type %s",
			construct, types.NameOf(t), types.NameOf(e.Type.OID))
	}
	if t == types.Bool && len(s.sets) > 0 && s.findCall(e, expanded) != nil && construct != "CASE/WHEN" {
		fail(e.Location, sqlerr.DatatypeMismatch, "argument of %s must not return a set", construct)
	}
	return out
}

// Target is a column that is assigned to.
type Target struct {
	Name string
	Type types.Type
}

func (s *scope) assign(e *ir.Expr, to Target) *ir.Expr {
	out := s.convert(e, to.Type, builtin.Assignment)
	if out == nil {
		what := "expression"
		if s.clause == Default || s.clause == Generated {
			what = "default expression"
		}
		raise(sqlerr.New(sqlerr.DatatypeMismatch, `column "%s" is of type %s but %s is of type %s`,
			to.Name, types.NameOf(to.Type.OID), what, types.NameOf(e.Type.OID)).
			WithHint("You will need to rewrite or cast the expression.").At(e.Location))
	}
	return out
}

// commonType chooses the type of a construct's branches. If there is none, it returns the branch that does not fit.
func commonType(branches []*ir.Expr) (types.OID, *ir.Expr) {
	chosen := types.Unknown
	for _, e := range branches {
		switch t := e.Type.OID; {
		case t == types.Unknown || t == chosen:
		case chosen == types.Unknown:
			chosen = t
		case types.CategoryOf(t) != types.CategoryOf(chosen):
			return chosen, e
		case !types.Info(chosen).Preferred && castsImplicitly(chosen, t) && !castsImplicitly(t, chosen):
			chosen = t
		}
	}
	if chosen == types.Unknown {
		return types.Text, nil
	}
	return chosen, nil
}

func castsImplicitly(from, to types.OID) bool {
	if from == to || from == types.Unknown {
		return true
	}
	call, ok := builtin.FindCast(from, to, builtin.Implicit)
	return ok && call != nil
}

// unify casts branches, in place, to their common type, and describes the result.
func (s *scope) unify(construct string, branches []*ir.Expr) ir.Field {
	t, misfit := commonType(branches)
	if misfit != nil {
		fail(misfit.Location, sqlerr.DatatypeMismatch, "%s types %s and %s cannot be matched",
			construct, types.NameOf(t), types.NameOf(misfit.Type.OID))
	}
	var result ir.Field
	for i, e := range branches {
		if branches[i] = s.convert(e, types.Of(t), builtin.Implicit); branches[i] == nil {
			fail(e.Location, sqlerr.CannotCoerce, "%s could not convert type %s to %s", construct, types.NameOf(e.Type.OID), types.NameOf(t))
		}
		if i == 0 {
			result.Type = branches[0].Type
		} else if branches[i].Type != result.Type {
			result.Type.Mod = -1
		}
	}
	result.Fields = commonFields(branches)
	return result
}

// commonFields returns the fields that every record among branches has, or nil.
func commonFields(branches []*ir.Expr) []ir.Field {
	var fields []ir.Field
	for _, e := range branches {
		switch {
		case isNullConst(e):
		case e.Fields == nil:
			return nil
		case fields == nil:
			fields = e.Fields
		case !slices.EqualFunc(fields, e.Fields, func(a, b ir.Field) bool { return a.Type.OID == b.Type.OID }):
			return nil
		}
	}
	return fields
}

// unified returns an expression whose arguments and result have one type.
func (s *scope) unified(kind ir.Kind, construct string, args []*ir.Expr, location int32) *ir.Expr {
	f := s.unify(construct, args)
	return &ir.Expr{Kind: kind, Type: f.Type, Fields: f.Fields, Args: args, Location: location}
}
