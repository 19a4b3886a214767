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

// binding binds an expression in the way that its clause needs.
type binding func(scope *query.Scope, node *pg.Node) (*query.Expr, error)

func asCheck(scope *query.Scope, node *pg.Node) (*query.Expr, error) {
	return scope.Condition(node, query.Check)
}

func asDefaultOf(column *catalog.Column) binding {
	clause := query.Default
	if column.Generated {
		clause = query.Generated
	}
	return func(scope *query.Scope, node *pg.Node) (*query.Expr, error) {
		return scope.Assign(node, clause, query.Target{Name: column.Name, Type: column.Type()})
	}
}

// checkExpression binds and stores the expression of a CHECK constraint.
func (d *definer) checkExpression(t *catalog.Relation, node *pg.Node) (*catalog.Expression, error) {
	if _, err := asCheck(d.scopeOf(t), node); err != nil {
		return nil, err
	}
	return d.stored(t, d.expressionText(node, nil), asCheck)
}

// defaultExpression binds and stores a column's default, which is nil for NULL, or its generation expression.
func (d *definer) defaultExpression(t *catalog.Relation, column *catalog.Column, node *pg.Node, stops []int32) (*catalog.Expression, error) {
	if err := refuseColumns(node); err != nil && !column.Generated {
		return nil, err
	}
	switch expr, err := asDefaultOf(column)(d.scopeOf(t), node); {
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
	return d.stored(t, d.expressionText(node, stops), asDefaultOf(column))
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
func (d *definer) stored(t *catalog.Relation, text string, bind binding) (*catalog.Expression, error) {
	s, err := parse.One(expressionPrefix + text)
	if err != nil {
		return nil, table.Unplaced(err)
	}
	planner := query.NewPlanner(d.Context, s)
	expr, err := bind(planner.Scope(query.ShapeOf(t, "")), s.Node.GetSelectStmt().TargetList[0].GetResTarget().Val)
	if err != nil {
		return nil, table.Unplaced(err)
	}
	e := &catalog.Expression{Columns: expr.Uses}
	e.SQL, err = editText(s, len(expressionPrefix), func(m proto.Message) (*splice, error) {
		if ref, ok := m.(*pg.ColumnRef); ok {
			name := ref.Fields[len(ref.Fields)-1].GetString_().GetSval()
			if t.Slot(name) < 0 {
				return nil, sqlerr.Unsupported("a whole row or a system column in a table's definition")
			}
			return &splice{ref.Location, 2*len(ref.Fields) - 1, types.QuoteIdent(name)}, nil
		}
		return d.fixMeaning(planner, m, &e.Relations)
	})
	return e, err
}

// fixMeaning returns the splice, if any, that keeps a literal that planner has bound from depending on the search path,
// the zone, the date order or the moment. It adds a relation that the literal names to relations.
func (d *definer) fixMeaning(planner *query.Planner, m proto.Message, relations *[]uint32) (*splice, error) {
	if literal, ok := m.(*pg.A_Const); ok {
		t := planner.SettingLiterals()[literal.Location]
		if literal.GetSval() == nil || types.CategoryOf(cmp.Or(types.ElemOf(t), t)) != types.CategoryDateTime {
			return nil, nil
		}
		value, err := types.ParseText(d.Env, types.Of(t), literal.GetSval().Sval)
		return &splice{literal.Location, 1, types.QuoteLiteral(types.ToText(nil, t, value))}, err
	}
	literal, isCast := relationLiteral(m)
	if literal == nil {
		return nil, nil
	}
	oid, err := d.Env.Names.Lookup(types.RegClass, literal.GetSval().Sval)
	r := d.relation(oid)
	if err != nil || r == nil {
		return nil, err
	}
	if d.use(oid); !slices.Contains(*relations, oid) {
		*relations = append(*relations, oid)
	}
	fixed := &splice{literal.Location, 1, types.QuoteLiteral(r.QualifiedName())}
	if !isCast {
		fixed.text += "::regclass"
	}
	return fixed, nil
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

// editExpressions applies editStored to each of a relation's stored expressions.
func editExpressions(r *catalog.Relation, choose func(proto.Message) (*splice, error)) (err error) {
	for _, place := range expressionsOf(r) {
		edited := **place
		if edited.SQL, err = editStored(expressionPrefix, edited.SQL, choose); err != nil {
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
			r.View.Query, err = editStored("", r.View.Query, choose)
			return err
		})
	})
}
