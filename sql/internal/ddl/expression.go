package ddl

import (
	"cmp"
	"slices"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

func (d *definer) scopeOf(t *catalog.Relation) *query.Scope {
	return query.NewPlanner(d.Context, d.statement).Scope(query.ShapeOf(t, ""))
}

func targetOf(column *catalog.Column) query.Target {
	return query.Target{Name: column.Name, Type: column.Type()}
}

// checkExpression binds and stores the expression of a CHECK constraint.
func (d *definer) checkExpression(t *catalog.Relation, node *pg.Node) (*catalog.Expression, error) {
	expr, err := d.scopeOf(t).Condition(node, query.Check)
	if err != nil {
		return nil, err
	}
	return d.stored(t, d.expressionText(node, nil), expr)
}

// defaultExpression binds and stores a column's default, which is nil for NULL, or its generation expression.
func (d *definer) defaultExpression(t *catalog.Relation, column *catalog.Column, node *pg.Node, stops []int32) (*catalog.Expression, error) {
	clause := query.Generated
	if !column.Generated {
		clause = query.Default
		if err := refuseColumns(node); err != nil {
			return nil, err
		}
	}
	expr, err := d.scopeOf(t).Assign(node, clause, targetOf(column))
	switch {
	case hasCode(err, sqlerr.DatatypeMismatch):
		return nil, table.Unplaced(err)
	case err != nil:
		return nil, err
	case column.Generated:
		if err := checkGeneration(t, expr); err != nil {
			return nil, err
		}
	case node.GetAConst().GetIsnull() && column.TypeMod < 0:
		return nil, nil
	}
	text := d.expressionText(node, stops)
	if literal := node.GetAConst(); literal.GetSval() != nil {
		if fixed, _ := d.fixLiteral(literal, column.TypeOID); fixed != nil {
			text = fixed.text
		}
	}
	return d.stored(t, text, expr)
}

func refuseColumns(node *pg.Node) (err error) {
	walk(node, func(m proto.Message) bool {
		if ref, ok := m.(*pg.ColumnRef); ok && err == nil {
			err = sqlerr.New(sqlerr.FeatureNotSupported, "cannot use column reference in DEFAULT expression").At(ref.Location)
		}
		_, isSubquery := m.(*pg.SubLink)
		return !isSubquery
	})
	return err
}

func checkGeneration(t *catalog.Relation, expr *query.Expr) error {
	for _, slot := range expr.Uses {
		if used := &t.Columns[slot]; used.Generated {
			return sqlerr.New(sqlerr.InvalidObjectDefinition, `cannot use generated column "%s" in column generation expression`, used.Name).
				WithDetail("A generated column cannot reference another generated column.")
		}
	}
	if !expr.Immutable {
		return sqlerr.New(sqlerr.InvalidObjectDefinition, "generation expression is not immutable")
	}
	return nil
}

// stored rewrites an expression's text so that it means the same on any connection, and notes what it refers to.
func (d *definer) stored(t *catalog.Relation, text string, expr *query.Expr) (_ *catalog.Expression, err error) {
	e := &catalog.Expression{Columns: expr.Uses}
	e.SQL, err = editExpression(text, func(m proto.Message) (*splice, error) {
		if ref, ok := m.(*pg.ColumnRef); ok {
			name := ref.Fields[len(ref.Fields)-1].GetString_().GetSval()
			if t.Slot(name) < 0 {
				return nil, sqlerr.Unsupported("a whole row or a system column in a table's definition")
			}
			return &splice{ref.Location, 2*len(ref.Fields) - 1, types.QuoteIdent(name)}, nil
		}
		return d.fixMeaning(m, &e.Relations)
	})
	d.use(e.Relations...)
	return e, err
}

// fixMeaning returns the splice, if any, that keeps a literal under m from depending on settings. It adds a relation that
// the literal names to relations.
func (d *definer) fixMeaning(m proto.Message, relations *[]uint32) (*splice, error) {
	if literal, isCast := relationLiteral(m); literal != nil {
		oid, err := d.Env.Names.Lookup(types.RegClass, literal.GetSval().Sval)
		r := d.relation(oid)
		if err != nil || r == nil {
			return nil, err
		}
		if !slices.Contains(*relations, oid) {
			*relations = append(*relations, oid)
		}
		fixed := &splice{literal.Location, 1, types.QuoteLiteral(r.QualifiedName())}
		if !isCast {
			fixed.text += "::regclass"
		}
		return fixed, nil
	}
	if cast, ok := m.(*pg.TypeCast); ok && cast.Arg.GetAConst().GetSval() != nil {
		if to, err := query.ResolveType(cast.TypeName); err == nil {
			return d.fixLiteral(cast.Arg.GetAConst(), to.OID)
		}
	}
	return nil, nil
}

// fixLiteral spells out a date or a time, whose text may depend on the zone, the date order or the moment.
func (d *definer) fixLiteral(literal *pg.A_Const, t types.OID) (*splice, error) {
	if types.CategoryOf(cmp.Or(types.ElemOf(t), t)) != types.CategoryDateTime {
		return nil, nil
	}
	value, err := types.ParseText(d.Env, types.Of(t), literal.GetSval().Sval)
	if err != nil {
		return nil, err
	}
	return &splice{literal.Location, 1, types.QuoteLiteral(types.ToText(nil, t, value))}, nil
}

// relationLiteral returns the string that names a relation in 's'::regclass, or in nextval('s') and its kin.
func relationLiteral(m proto.Message) (literal *pg.A_Const, isCast bool) {
	last := func(name []*pg.Node) string { return name[len(name)-1].GetString_().GetSval() }
	switch n := m.(type) {
	case *pg.TypeCast:
		if last(n.TypeName.Names) == "regclass" && n.TypeName.ArrayBounds == nil {
			literal, isCast = n.Arg.GetAConst(), true
		}
	case *pg.FuncCall:
		if len(n.Args) > 0 && slices.Contains([]string{"nextval", "currval", "setval"}, last(n.Funcname)) {
			literal = n.Args[0].GetAConst()
		}
	}
	if literal.GetSval() == nil {
		return nil, false
	}
	return literal, isCast
}

// expressionsOf returns the places of a relation's stored expressions.
func expressionsOf(r *catalog.Relation) []**catalog.Expression {
	var places []**catalog.Expression
	for slot := range r.Columns {
		if r.Columns[slot].Default != nil {
			places = append(places, &r.Columns[slot].Default)
		}
	}
	for _, constraint := range r.Constraints {
		if constraint.Check != nil {
			places = append(places, &constraint.Check)
		}
	}
	return places
}

// editExpressions applies editExpression to each of a relation's stored expressions.
func editExpressions(r *catalog.Relation, choose func(proto.Message) (*splice, error)) (err error) {
	for _, place := range expressionsOf(r) {
		edited := **place
		if edited.SQL, err = editExpression(edited.SQL, choose); err != nil {
			return err
		}
		*place = &edited
	}
	return nil
}

// namesRelation reports whether one of r's expressions, or its query, has a literal that names a relation.
func namesRelation(r *catalog.Relation, oid uint32) bool {
	return r.View != nil && slices.Contains(r.View.Relations, oid) ||
		slices.ContainsFunc(expressionsOf(r), func(e **catalog.Expression) bool { return slices.Contains((*e).Relations, oid) })
}

// followRename rewrites the literals that name a relation, which was old and is now renamed.
func (d *definer) followRename(old, renamed *catalog.Relation) error {
	choose := func(m proto.Message) (*splice, error) {
		if literal, _ := relationLiteral(m); literal != nil && literal.GetSval().Sval == old.QualifiedName() {
			return &splice{literal.Location, 1, types.QuoteLiteral(renamed.QualifiedName())}, nil
		}
		return nil, nil
	}
	return forEach(d.Catalog.Relations(), func(user *catalog.Relation) error {
		if !namesRelation(user, old.OID) {
			return nil
		}
		return d.change(user.OID, func(r *catalog.Relation) (err error) {
			if r.View == nil {
				return editExpressions(r, choose)
			}
			r.View.Query, err = editQuery(r.View.Query, choose)
			return err
		})
	})
}

func editQuery(text string, choose func(proto.Message) (*splice, error)) (string, error) {
	s, err := parse.One(text)
	if err != nil {
		return "", table.Unplaced(err)
	}
	return editText(s, 0, choose)
}
