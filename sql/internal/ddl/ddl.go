// Package ddl runs the statements that change the catalog.
//
// A statement is a series of small steps. Each clones a definition, changes it and saves it, which writes its catalog
// entries in the transaction, brings the table's rows and indexes into line, and makes the result the catalog that the
// next step sees. CREATE TABLE is an empty table and then the steps of ALTER TABLE. A step that fails leaves its writes
// to be rolled back with the transaction.
//
// A statement's writes depend only on its text, the ledger, the settings, the transaction's start and the numbers that it
// draws. So a server can run again what a proxy has signed, and reach the same bytes.
package ddl

import (
	"cmp"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// definer runs one statement.
type definer struct {
	*run.Context
	statement *parse.Statement
	editor    *catalog.Editor
	// fresh holds the tables that the statement has made and not filled, which need no scan.
	fresh  map[uint32]bool
	tokens []parse.Token // of the statement's source, once needed
}

// Run runs a utility statement and returns its command tag. It sets c.Catalog and c.Today to the catalog that results.
func Run(c *run.Context, s *parse.Statement) (tag string, err error) {
	d := &definer{Context: c, statement: s, fresh: map[uint32]bool{}}
	if stmt := s.Node.GetConstraintsSetStmt(); stmt != nil { // it writes nothing
		return "SET CONSTRAINTS", d.setConstraints(stmt)
	}
	tag, step := d.dispatch(s.Node)
	if step == nil {
		return "", sqlerr.Unsupported(leadingWords(s))
	}
	if err := c.Session.Writable(tag); err != nil {
		return "", err
	}
	before, today := c.Catalog, c.Today
	d.editor = catalog.NewEditor(c.Tx, c.Store, c.Catalog)
	if err := cmp.Or(step(&tag), d.editor.Err()); err != nil {
		c.Catalog, c.Today = before, today
		return "", err
	}
	return tag, nil
}

// step runs a statement, and may replace its tag.
type step func(tag *string) error

func with[T any](do func(*T) error, stmt *T) step { return func(*string) error { return do(stmt) } }

func (d *definer) dispatch(node *pg.Node) (string, step) {
	switch n := node.GetNode().(type) {
	case *pg.Node_CreateStmt:
		return "CREATE TABLE", with(d.createTable, n.CreateStmt)
	case *pg.Node_CreateTableAsStmt:
		if stmt := n.CreateTableAsStmt; stmt.Objtype == pg.ObjectType_OBJECT_TABLE {
			return "CREATE TABLE AS", func(tag *string) error { return d.createTableAs(stmt.Into, stmt.Query, stmt.IfNotExists, tag) }
		}
	case *pg.Node_SelectStmt:
		if into, rest := splitInto(n.SelectStmt); into != nil {
			return "SELECT INTO", func(tag *string) error { return d.createTableAs(into, rest, false, tag) }
		}
	case *pg.Node_IndexStmt:
		return "CREATE INDEX", with(d.createIndex, n.IndexStmt)
	case *pg.Node_ReindexStmt:
		return "REINDEX", with(d.reindex, n.ReindexStmt)
	case *pg.Node_ViewStmt:
		return "CREATE VIEW", with(d.createView, n.ViewStmt)
	case *pg.Node_CreateSeqStmt:
		return "CREATE SEQUENCE", with(d.createSequence, n.CreateSeqStmt)
	case *pg.Node_AlterSeqStmt:
		return "ALTER SEQUENCE", with(d.alterSequence, n.AlterSeqStmt)
	case *pg.Node_CreateSchemaStmt:
		return "CREATE SCHEMA", with(d.createSchema, n.CreateSchemaStmt)
	case *pg.Node_CreateExtensionStmt:
		return "CREATE EXTENSION", with(d.createExtension, n.CreateExtensionStmt)
	case *pg.Node_AlterTableStmt:
		return onObject("ALTER", n.AlterTableStmt.Objtype, with(d.alterTable, n.AlterTableStmt))
	case *pg.Node_RenameStmt:
		return onObject("ALTER", renamedObject(n.RenameStmt), with(d.rename, n.RenameStmt))
	case *pg.Node_AlterObjectSchemaStmt:
		return onObject("ALTER", n.AlterObjectSchemaStmt.ObjectType, with(d.setSchema, n.AlterObjectSchemaStmt))
	case *pg.Node_AlterOwnerStmt:
		return onObject("ALTER", n.AlterOwnerStmt.ObjectType, with(d.alterSchemaOwner, n.AlterOwnerStmt))
	case *pg.Node_DropStmt:
		return onObject("DROP", n.DropStmt.RemoveType, with(d.dropNamed, n.DropStmt))
	case *pg.Node_TruncateStmt:
		return "TRUNCATE TABLE", with(d.truncate, n.TruncateStmt)
	case *pg.Node_CommentStmt:
		return "COMMENT", with(d.comment, n.CommentStmt)
	}
	return d.dispatchPrivileges(node)
}

func (d *definer) dispatchPrivileges(node *pg.Node) (string, step) {
	verb := map[bool]string{true: "GRANT", false: "REVOKE"}
	switch n := node.GetNode().(type) {
	case *pg.Node_CreateRoleStmt:
		return "CREATE ROLE", with(d.createRole, n.CreateRoleStmt)
	case *pg.Node_AlterRoleStmt:
		return "ALTER ROLE", with(d.alterRole, n.AlterRoleStmt)
	case *pg.Node_AlterRoleSetStmt:
		return "ALTER ROLE", with(d.alterRoleSettings, n.AlterRoleSetStmt)
	case *pg.Node_DropRoleStmt:
		return "DROP ROLE", with(d.dropRoles, n.DropRoleStmt)
	case *pg.Node_GrantRoleStmt:
		return verb[n.GrantRoleStmt.IsGrant] + " ROLE", with(d.grantRoles, n.GrantRoleStmt)
	case *pg.Node_GrantStmt:
		return verb[n.GrantStmt.IsGrant], with(d.grant, n.GrantStmt)
	case *pg.Node_AlterDefaultPrivilegesStmt:
		return "ALTER DEFAULT PRIVILEGES", with(d.alterDefaultPrivileges, n.AlterDefaultPrivilegesStmt)
	case *pg.Node_ReassignOwnedStmt:
		return "REASSIGN OWNED", with(d.reassignOwned, n.ReassignOwnedStmt)
	case *pg.Node_DropOwnedStmt:
		return "DROP OWNED", with(d.dropOwned, n.DropOwnedStmt)
	}
	return "", nil
}

var relationKinds = map[pg.ObjectType]catalog.Kind{
	pg.ObjectType_OBJECT_TABLE:    catalog.KindTable,
	pg.ObjectType_OBJECT_VIEW:     catalog.KindView,
	pg.ObjectType_OBJECT_SEQUENCE: catalog.KindSequence,
	pg.ObjectType_OBJECT_INDEX:    catalog.KindIndex,
}

func objectWords(t pg.ObjectType) string {
	return strings.ReplaceAll(strings.TrimPrefix(t.String(), "OBJECT_"), "_", " ")
}

// onObject returns the tag of a verb on a kind of object, and no step for a kind outside the dialect.
func onObject(verb string, t pg.ObjectType, s step) (string, step) {
	if relationKinds[t] == 0 && t != pg.ObjectType_OBJECT_SCHEMA && t != pg.ObjectType_OBJECT_ROLE {
		return "", nil
	}
	return verb + " " + objectWords(t), s
}

// leadingWords names a statement that is outside the dialect, as in CREATE MATERIALIZED VIEW.
func leadingWords(s *parse.Statement) string {
	const qualifiers = " CREATE ALTER DROP OR REPLACE MATERIALIZED FOREIGN EVENT CONSTRAINT TEXT SEARCH REFRESH SECURITY ACCESS DATA IMPORT "
	var words []string
	text := s.Text()
	for _, token := range parse.Tokens(text) {
		word := strings.ToUpper(text[token.Start:token.End])
		if words = append(words, word); !strings.Contains(qualifiers, " "+word+" ") {
			break
		}
	}
	return strings.Join(words, " ")
}

func (d *definer) user() access.Subject { return access.Current(d.Context) }

func (d *definer) notice(e *sqlerr.Error) {
	e.Severity = "NOTICE"
	d.Session.Notice(e)
}

func (d *definer) warn(code sqlerr.Code, format string, args ...any) {
	e := sqlerr.New(code, format, args...)
	e.Severity = "WARNING"
	d.Session.Notice(e)
}

// excuse returns e, unless the statement says IF EXISTS or IF NOT EXISTS, which makes it a notice.
func (d *definer) excuse(excused bool, e *sqlerr.Error) error {
	if !excused {
		return e
	}
	code := e.Code
	if !strings.HasSuffix(e.Message, "already exists") {
		code = sqlerr.SuccessfulCompletion
	}
	d.notice(sqlerr.New(code, "%s, skipping", e.Message))
	return nil
}

func denied(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.InsufficientPrivilege, format, args...)
}

// forEach calls do for each item, up to the first error.
func forEach[T any](items []T, do func(T) error) error {
	for _, item := range items {
		if err := do(item); err != nil {
			return err
		}
	}
	return nil
}
