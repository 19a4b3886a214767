// Package directory lists all that has a name and an OID: what the catalog stores, and what the server computes.
//
// Computed relations and schemas are described with the catalog's own types, so that callers treat all alike. There are
// three families: pg_catalog and information_schema, whose OIDs and columns are PostgreSQL's (see facts/); the views of
// the schema glassdb; and a history view for each table, whose Table field is that table.
package directory

import (
	"slices"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// The schemas whose contents are fixed.
const (
	CatalogSchema     = "pg_catalog"
	InformationSchema = "information_schema"
	LedgerSchema      = "glassdb"
)

// The OIDs of built-in objects: PostgreSQL's own, where it has the object.
const (
	CatalogSchemaOID = 11
	DatabaseOID      = 5
	HeapOID          = 2
	BTreeOID         = 403
	TablespaceOID    = 1663
	// ExtensionOID is the extension that all of GlassDB's own objects belong to, which makes pg_dump leave them out.
	ExtensionOID = 14100
)

var fixedSchemas = []*catalog.Schema{
	computedSchema(CatalogSchemaOID, CatalogSchema, "system catalog schema"),
	computedSchema(13207, InformationSchema, ""),
	computedSchema(14000, LedgerSchema, "the ledger's blocks, transactions and servers"),
}

func computedSchema(oid uint32, name, comment string) *catalog.Schema {
	return &catalog.Schema{
		OID: oid, Name: name, Owner: catalog.SuperuserOID, Comment: comment,
		ACL: openACL(catalog.SchemaPrivileges, catalog.Usage),
	}
}

func openACL(superuser, public catalog.Privilege) catalog.ACL {
	return catalog.ACL{
		{Grantee: catalog.SuperuserOID, Grantor: catalog.SuperuserOID, Privileges: superuser},
		{Grantee: catalog.Public, Grantor: catalog.SuperuserOID, Privileges: public},
	}
}

// Directory is a catalog as one statement sees it.
type Directory struct {
	Context *run.Context
	Catalog *catalog.Catalog
}

// Of returns the directory of a statement's own catalog.
func Of(c *run.Context) Directory { return Directory{c, c.Catalog} }

// IsLedgers reports whether a schema holds only GlassDB's additions to PostgreSQL.
func IsLedgers(schema string) bool {
	_, isHistory := catalog.SchemaOfHistory(schema)
	return isHistory || schema == LedgerSchema
}

// Schemas returns every schema.
func (d Directory) Schemas() []*catalog.Schema {
	schemas := slices.Clone(fixedSchemas)
	for _, s := range d.Catalog.Schemas() {
		schemas = append(schemas, s, historySchema(s))
	}
	return schemas
}

func historySchema(of *catalog.Schema) *catalog.Schema {
	return computedSchema(of.HistoryOID, catalog.HistorySchema(of.Name), "every version of the rows in schema "+of.Name)
}

// Schema returns the schema of a name, or nil.
func (d Directory) Schema(name string) *catalog.Schema {
	if base, isHistory := catalog.SchemaOfHistory(name); isHistory && d.Catalog.Schema(base) != nil {
		return historySchema(d.Catalog.Schema(base))
	}
	if s := d.Catalog.Schema(name); s != nil {
		return s
	}
	return find(fixedSchemas, func(s *catalog.Schema) bool { return s.Name == name })
}

// SchemaByOID returns the schema of an OID, or nil.
func (d Directory) SchemaByOID(oid uint32) *catalog.Schema {
	return find(d.Schemas(), func(s *catalog.Schema) bool { return s.OID == oid })
}

func find[T any](list []*T, match func(*T) bool) *T {
	if i := slices.IndexFunc(list, match); i >= 0 {
		return list[i]
	}
	return nil
}

// Path returns the schemas on the search path that exist. If implicit, pg_catalog leads unless the path places it.
func (d Directory) Path(implicit bool) []string {
	named := access.SearchPath(d.Context)
	path := make([]string, 0, len(named)+1)
	if implicit && !slices.Contains(named, CatalogSchema) {
		path = append(path, CatalogSchema)
	}
	for _, name := range named {
		if d.Schema(name) != nil && !slices.Contains(path, name) {
			path = append(path, name)
		}
	}
	return path
}

// Relations returns every relation: stored ones in order of OID, then computed ones.
func (d Directory) Relations() []*catalog.Relation {
	stored := d.Catalog.Relations()
	all := slices.Clone(stored)
	for _, r := range stored {
		all = append(all, d.historyView(r))
	}
	all = append(all, d.ledgerViews()...)
	all = slices.DeleteFunc(all, func(r *catalog.Relation) bool { return r == nil })
	return append(all, system().relations...)
}

// Relation returns the relation of a name, or nil. With no schema, it is the first along the search path.
func (d Directory) Relation(schema, name string) *catalog.Relation {
	if schema == "" {
		for _, candidate := range d.Path(true) {
			if r := d.Relation(candidate, name); r != nil {
				return r
			}
		}
		return nil
	}
	if base, isHistory := catalog.SchemaOfHistory(schema); isHistory {
		return d.historyView(d.Catalog.Relation(base, name))
	}
	switch schema {
	case CatalogSchema, InformationSchema:
		return SystemRelation(schema, name)
	case LedgerSchema:
		return d.computedView(LedgerSchema, name)
	}
	return d.Catalog.Relation(schema, name)
}

// RelationByOID returns the relation of an OID, or nil.
func (d Directory) RelationByOID(oid uint32) *catalog.Relation {
	if r := d.Catalog.RelationByOID(oid); r != nil {
		return r
	}
	if oid >= catalog.FirstOID {
		return d.historyView(find(d.Catalog.Relations(), func(r *catalog.Relation) bool { return r.HistoryOID == oid }))
	}
	if r := system().byOID[oid]; r != nil {
		return r
	}
	return find(d.ledgerViews(), func(r *catalog.Relation) bool { return r.OID == oid })
}

func (d Directory) ledgerViews() (views []*catalog.Relation) {
	for _, name := range virtual.Published(LedgerSchema) {
		if view := d.computedView(LedgerSchema, name); view != nil {
			views = append(views, view)
		}
	}
	return views
}

// historyView returns nil for anything but a table.
func (d Directory) historyView(table *catalog.Relation) *catalog.Relation {
	if table == nil || table.Kind != catalog.KindTable {
		return nil
	}
	view := d.computedView(catalog.HistorySchema(table.Schema), table.Name)
	if view == nil {
		return nil
	}
	view.OID, view.Table, view.Owner, view.ACL = table.HistoryOID, table, table.Owner, catalog.ACL{}
	for _, grant := range table.ACL.OrDefault(table.Owner, catalog.Select) {
		if grant.Privileges&catalog.Select != 0 {
			view.ACL = append(view.ACL, catalog.Grant{Grantee: grant.Grantee, Grantor: grant.Grantor, Privileges: catalog.Select})
		}
	}
	return view
}

func (d Directory) computedView(schema, name string) *catalog.Relation {
	table, err := virtual.Find(d.Context, d.Catalog, schema, name)
	if table == nil || err != nil {
		return nil
	}
	view := &catalog.Relation{
		Kind: catalog.KindView, OID: table.OID, Schema: schema, Name: name, SchemaOID: d.Schema(schema).OID,
		Owner: catalog.SuperuserOID, ACL: openACL(catalog.Select, catalog.Select),
	}
	for _, c := range table.Columns {
		view.Columns = append(view.Columns, catalog.Column{Name: c.Name, TypeOID: c.Type.OID, TypeMod: c.Type.Mod, Dropped: c.Name == ""})
	}
	return view
}

// IsComputed reports whether a relation is none of the catalog's.
func IsComputed(r *catalog.Relation) bool { return catalog.IsSystemSchema(r.Schema) }

// IsVisible reports whether a relation's bare name finds it.
func (d Directory) IsVisible(r *catalog.Relation) bool {
	found := d.Relation("", r.Name)
	return found != nil && found.OID == r.OID
}

// Qualified returns a name with its schema, as SQL.
func Qualified(schema, name string) string {
	return types.QuoteIdent(schema) + "." + types.QuoteIdent(name)
}

// RelationName returns a relation's name as SQL, with its schema unless it is visible.
func (d Directory) RelationName(r *catalog.Relation) string {
	if d.IsVisible(r) {
		return types.QuoteIdent(r.Name)
	}
	return Qualified(r.Schema, r.Name)
}

// Rights returns what a role holds on a relation. A computed one can only be read.
func (d Directory) Rights(who access.Subject, r *catalog.Relation) access.Rights {
	switch {
	case !IsComputed(r):
		return who.OnRelation(r)
	case r.Table != nil:
		return access.Rights{Held: who.OnRelation(r.Table).Held & catalog.Select}
	}
	table, err := virtual.Find(d.Context, d.Catalog, r.Schema, r.Name)
	if err != nil || table == nil || table.Authorize != nil && table.Authorize(d.Context, who.Role().Name) != nil {
		return access.Rights{}
	}
	return access.Rights{Held: catalog.Select}
}

// SchemaRights returns what a role holds on a schema.
func (d Directory) SchemaRights(who access.Subject, s *catalog.Schema) access.Rights {
	if today := d.Context.Today.SchemaByOID(s.OID); today != nil {
		return who.OnSchema(today)
	}
	if catalog.IsSystemSchema(s.Name) || who.ReadsAll() {
		return access.Rights{Held: catalog.Usage}
	}
	return access.Rights{}
}
