package ddl

import (
	"cmp"
	"slices"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// requireDatabaseCreate fails unless the user holds CREATE on the database.
func (d *definer) requireDatabaseCreate() error {
	if d.user().CreatesSchemas() {
		return nil
	}
	return denied("permission denied for database %s", d.Session.Database())
}

func checkSchemaName(name string) error {
	if !catalog.IsSystemSchema(name) {
		return nil
	}
	e := sqlerr.New(sqlerr.ReservedName, `unacceptable schema name "%s"`, name)
	if strings.HasPrefix(name, "pg_") {
		return e.WithDetail(`The prefix "pg_" is reserved for system schemas.`)
	}
	return e.WithDetail(`The names "glassdb", "information_schema" and "history", and the prefix "history_", are reserved for system schemas.`)
}

func schemaExists(name string) *sqlerr.Error {
	return sqlerr.New(sqlerr.DuplicateSchema, `schema "%s" already exists`, name)
}

func (d *definer) createSchema(stmt *pg.CreateSchemaStmt) error {
	owner, err := d.role(cmp.Or(stmt.Authrole, &pg.RoleSpec{Roletype: pg.RoleSpecType_ROLESPEC_CURRENT_USER}))
	if err != nil {
		return err
	}
	s := &catalog.Schema{Name: cmp.Or(stmt.Schemaname, owner.Name), Owner: owner.OID}
	if err := cmp.Or(d.requireDatabaseCreate(), d.requireMember(owner), checkSchemaName(s.Name)); err != nil {
		return err
	}
	if d.Catalog.Schema(s.Name) != nil {
		return d.excuse(stmt.IfNotExists, schemaExists(s.Name))
	}
	if err := d.assignOIDs(&s.OID, &s.HistoryOID); err != nil {
		return err
	}
	d.saveSchema(s)
	return d.createElements(s, owner, stmt.SchemaElts)
}

// inSchema is the session that the elements of CREATE SCHEMA run in: as the schema's owner, with it first on the path.
type inSchema struct {
	run.Session
	schema, owner string
}

func (s inSchema) User() string         { return s.owner }
func (s inSchema) SearchPath() []string { return append([]string{s.schema}, s.Session.SearchPath()...) }

func (d *definer) createElements(s *catalog.Schema, owner *catalog.Role, elements []*pg.Node) error {
	outer := d.Session
	defer func() { d.Session = outer }()
	d.Session = inSchema{outer, s.Name, owner.Name}
	order := []string{"CREATE SEQUENCE", "CREATE TABLE", "CREATE VIEW", "CREATE INDEX", "GRANT"}
	steps := make([][]step, len(order))
	for _, e := range elements {
		name := cmp.Or(e.GetCreateSeqStmt().GetSequence(), e.GetCreateStmt().GetRelation(), e.GetViewStmt().GetView(), e.GetIndexStmt().GetRelation())
		if other := name.GetSchemaname(); other != "" && other != s.Name {
			return sqlerr.New(sqlerr.InvalidSchemaDefinition, "CREATE specifies a schema (%s) different from the one being created (%s)", other, s.Name)
		}
		tag, create := d.dispatch(e)
		if create == nil {
			return sqlerr.Unsupported("CREATE TRIGGER")
		}
		turn := slices.Index(order, tag)
		steps[turn] = append(steps[turn], create)
	}
	return forEach(slices.Concat(steps...), func(s step) error { return s(new(string)) })
}

func (d *definer) renameSchema(old, name string) error {
	s, err := d.ownedSchema(old)
	if err != nil {
		return err
	}
	if d.Catalog.Schema(name) != nil {
		return schemaExists(name)
	}
	if err := cmp.Or(d.requireDatabaseCreate(), checkSchemaName(name)); err != nil {
		return err
	}
	renamed := s.Clone()
	renamed.Name = name
	d.editor.DropSchema(s)
	d.saveSchema(renamed)
	inside := d.relationsWhere(func(r *catalog.Relation) bool { return r.SchemaOID == s.OID })
	return forEach(inside, func(r *catalog.Relation) error { return d.relocate(r, renamed) })
}
