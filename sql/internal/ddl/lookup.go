package ddl

import (
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify/row"
)

func words(nodes []*pg.Node) []string {
	names := make([]string, len(nodes))
	for i, node := range nodes {
		names[i] = node.GetString_().GetSval()
	}
	return names
}

// rangeVar makes a relation's name of its dotted parts.
func rangeVar(parts []string) (*pg.RangeVar, error) {
	if len(parts) > 3 {
		return nil, sqlerr.New(sqlerr.SyntaxError, "improper relation name (too many dotted names): %s", strings.Join(parts, "."))
	}
	parts = append(make([]string, 3-len(parts), 3), parts...)
	return &pg.RangeVar{Catalogname: parts[0], Schemaname: parts[1], Relname: parts[2], Location: -1}, nil
}

func noSchema(name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, name)
}

// missing returns the error for a name that denotes no relation.
func (d *definer) missing(name *pg.RangeVar) *sqlerr.Error {
	if schema := name.Schemaname; schema != "" && d.Catalog.Schema(schema) == nil && !catalog.IsSystemSchema(schema) {
		return noSchema(schema)
	}
	return table.Missing(name)
}

// find returns the relation of a name, or nil.
func (d *definer) find(name *pg.RangeVar) (*catalog.Relation, error) {
	if _, inPast := d.statement.AsOf[name.Location]; inPast {
		return nil, sqlerr.New(sqlerr.ReadOnlySQLTransaction, "cannot change the past").At(name.Location)
	}
	return table.Find(d.Context, name)
}

// existing returns the relation of a name.
func (d *definer) existing(name *pg.RangeVar) (*catalog.Relation, error) {
	r, err := d.find(name)
	if err == nil && r == nil {
		err = d.missing(name)
	}
	return r, err
}

// owned returns a relation that the user owns. If there is none and missingOK, it says so and returns nil.
func (d *definer) owned(name *pg.RangeVar, missingOK bool) (*catalog.Relation, error) {
	switch r, err := d.find(name); {
	case err != nil:
		return nil, err
	case r != nil:
		return r, d.user().RequireOwner(r)
	case missingOK:
		return nil, d.excuse(true, table.Missing(&pg.RangeVar{Relname: name.Relname}))
	}
	return nil, d.missing(name)
}

// altered is owned for an ALTER statement. ALTER TABLE takes any kind of relation; the others only their own.
func (d *definer) altered(name *pg.RangeVar, t pg.ObjectType, missingOK bool) (*catalog.Relation, error) {
	r, err := d.owned(name, missingOK)
	if err != nil || r == nil {
		return nil, err
	}
	if kind := relationKinds[t]; kind != catalog.KindTable && kind != r.Kind {
		return nil, wrongKind(r, kind)
	}
	return r, nil
}

func withArticle(kind catalog.Kind) string {
	if kind == catalog.KindIndex {
		return "an index"
	}
	return "a " + kind.String()
}

func wrongKind(r *catalog.Relation, wanted catalog.Kind) *sqlerr.Error {
	return sqlerr.New(sqlerr.WrongObjectType, `"%s" is not %s`, r.Name, withArticle(wanted))
}

// notFor returns the error for an operation that a kind of relation does not have.
func notFor(r *catalog.Relation, format string, args ...any) error {
	plural := r.Kind.String() + "s"
	if r.Kind == catalog.KindIndex {
		plural = "indexes"
	}
	return sqlerr.New(sqlerr.WrongObjectType, format, args...).WithDetail("This operation is not supported for %s.", plural)
}

var systemColumns = []string{"tableoid", "ctid", "xmin", "xmax", "cmin", "cmax"}

// slotOf returns the slot of a column that an ALTER names.
func slotOf(r *catalog.Relation, name string) (int, error) {
	if slot := r.Slot(name); slot >= 0 {
		return slot, nil
	}
	if r.Kind == catalog.KindTable && slices.Contains(systemColumns, name) {
		return 0, sqlerr.New(sqlerr.FeatureNotSupported, `cannot alter system column "%s"`, name)
	}
	return 0, table.NoColumn(r, name)
}

func (d *definer) schema(name string) (*catalog.Schema, error) {
	if s := d.Catalog.Schema(name); s != nil {
		return s, nil
	}
	if catalog.IsSystemSchema(name) {
		return nil, denied("permission denied for schema %s", name).WithDetail("The server computes its relations.")
	}
	return nil, noSchema(name)
}

func (d *definer) ownedSchema(name string) (*catalog.Schema, error) {
	s, err := d.schema(name)
	if err == nil && !d.user().ActsAs(s.Owner) {
		err = denied("must be owner of schema %s", name)
	}
	return s, err
}

// writableSchema returns a schema that the user may put a relation in.
func (d *definer) writableSchema(name string) (*catalog.Schema, error) {
	s, err := d.schema(name)
	if err != nil {
		return nil, err
	}
	s.Depend(d.Tx)
	return s, d.user().RequireSchema(s, catalog.Create)
}

// creationSchema returns the schema that a new relation of a name goes in.
func (d *definer) creationSchema(name *pg.RangeVar) (*catalog.Schema, error) {
	switch {
	case name.Relpersistence == "t" || name.Schemaname == "pg_temp":
		return nil, sqlerr.Unsupported("a temporary relation").At(name.Location)
	case name.Catalogname != "" && name.Catalogname != d.Session.Database():
		_, err := d.find(name)
		return nil, err
	case name.Schemaname != "":
		s, err := d.writableSchema(name.Schemaname)
		return s, table.Placed(err, name.Location)
	}
	for _, candidate := range access.SearchPath(d.Context) {
		if d.Catalog.Schema(candidate) != nil {
			s, err := d.writableSchema(candidate)
			return s, table.Placed(err, name.Location)
		}
	}
	return nil, sqlerr.New(sqlerr.InvalidSchemaName, "no schema has been selected to create in").At(name.Location)
}

func alreadyExists(name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.DuplicateTable, `relation "%s" already exists`, name)
}

// newRelation starts a definition. It returns nil if the name is taken and ifNotExists.
func (d *definer) newRelation(kind catalog.Kind, name *pg.RangeVar, ifNotExists bool) (*catalog.Relation, error) {
	schema, err := d.creationSchema(name)
	if err != nil {
		return nil, err
	}
	if d.Catalog.Relation(schema.Name, name.Relname) != nil {
		return nil, d.excuse(ifNotExists, alreadyExists(name.Relname))
	}
	return d.relationIn(schema, kind, name.Relname, d.user().Role())
}

func (d *definer) relationIn(schema *catalog.Schema, kind catalog.Kind, name string, owner *catalog.Role) (*catalog.Relation, error) {
	owner.Depend(d.Tx)
	r := &catalog.Relation{Kind: kind, Schema: schema.Name, SchemaOID: schema.OID, Name: name, Owner: owner.OID}
	r.ACL = initialACL(schema, owner, kind)
	switch kind {
	case catalog.KindTable:
		err := d.assignOIDs(&r.OID, &r.TypeOID, &r.HistoryOID)
		r.Stored, d.fresh[r.OID] = &row.Table{ID: r.OID}, true
		return r, err
	case catalog.KindView:
		r.View = &catalog.View{}
		return r, d.assignOIDs(&r.OID, &r.TypeOID, &r.View.RuleOID)
	}
	return r, d.assignOIDs(&r.OID)
}

func noRole(name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.UndefinedObject, `role "%s" does not exist`, name)
}

// role returns the role that a statement names, which must stay as it is until the commit.
func (d *definer) role(spec *pg.RoleSpec) (*catalog.Role, error) {
	name := spec.Rolename
	switch spec.Roletype {
	case pg.RoleSpecType_ROLESPEC_CURRENT_ROLE, pg.RoleSpecType_ROLESPEC_CURRENT_USER:
		name = d.Session.User()
	case pg.RoleSpecType_ROLESPEC_SESSION_USER:
		name = d.Session.SessionUser()
	case pg.RoleSpecType_ROLESPEC_PUBLIC:
		name = "public"
	}
	r := d.Catalog.Role(name)
	if r == nil {
		return nil, noRole(name)
	}
	r.Depend(d.Tx)
	return r, nil
}

func (d *definer) roles(specs []*pg.Node) ([]*catalog.Role, error) {
	var roles []*catalog.Role
	err := forEach(specs, func(spec *pg.Node) error {
		r, err := d.role(spec.GetRoleSpec())
		roles = append(roles, r)
		return err
	})
	return roles, err
}

func (d *definer) requireMember(role *catalog.Role) error {
	if d.user().CanBecome(role.OID) {
		return nil
	}
	return denied(`must be member of role "%s"`, role.Name)
}
