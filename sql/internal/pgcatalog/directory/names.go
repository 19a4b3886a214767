package directory

import (
	"cmp"
	"errors"
	"regexp"
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/query"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Names is the types.Names of a statement.
type Names struct{ Context *run.Context }

// NameOf returns the text of a reg* value, if there is such an object.
func (n Names) NameOf(regType, oid types.OID) (string, bool) {
	d := Of(n.Context)
	switch regType {
	case types.RegClass:
		if r := d.RelationByOID(oid); r != nil {
			return d.RelationName(r), true
		}
	case types.RegType:
		if r := d.RowType(oid); r != nil {
			return d.RelationName(r), true
		}
	case types.RegNamespace:
		if s := d.SchemaByOID(oid); s != nil {
			return types.QuoteIdent(s.Name), true
		}
	case types.RegRole:
		if role := d.Catalog.RoleByOID(oid); role != nil {
			return types.QuoteIdent(role.Name), true
		}
	case types.RegCollation:
		if i := slices.IndexFunc(Collations, func(c Object) bool { return c.OID == oid }); i >= 0 {
			return types.QuoteIdent(Collations[i].Name), true
		}
	case types.RegProc, types.RegProcedure:
		return d.routineName(Functions(), oid, regType == types.RegProcedure)
	case types.RegOper, types.RegOperator:
		return d.routineName(Operators(), oid, regType == types.RegOperator)
	}
	return "", false
}

// RowType returns the table or view whose rows have a type, or nil.
func (d Directory) RowType(oid types.OID) *catalog.Relation {
	return find(d.Catalog.Relations(), func(r *catalog.Relation) bool { return r.TypeOID == oid && oid != 0 })
}

// Lookup returns the OID that the text of a reg* value names.
func (n Names) Lookup(regType types.OID, text string) (types.OID, error) {
	d := Of(n.Context)
	switch regType {
	case types.RegClass:
		r, err := d.LookupRelation(text)
		if err != nil {
			return 0, err
		}
		return r.OID, nil
	case types.RegType:
		return d.lookupType(text)
	case types.RegProc, types.RegProcedure:
		return d.lookupRoutine(Functions(), "function", text, regType == types.RegProcedure)
	case types.RegOper, types.RegOperator:
		return d.lookupRoutine(Operators(), "operator", text, regType == types.RegOperator)
	}
	schema, name, err := d.splitName(text)
	if err != nil {
		return 0, err
	}
	switch regType {
	case types.RegCollation:
		if i := slices.IndexFunc(Collations, func(c Object) bool { return c.Name == name }); i >= 0 && cmp.Or(schema, CatalogSchema) == CatalogSchema {
			return Collations[i].OID, nil
		}
		return 0, sqlerr.New(sqlerr.UndefinedObject, `collation "%s" for encoding "UTF8" does not exist`, name)
	case types.RegConfig, types.RegDict:
		return 0, sqlerr.Unsupported("text search")
	}
	if schema != "" {
		return 0, invalidName()
	}
	if regType == types.RegRole {
		if role := d.Catalog.Role(name); role != nil {
			return role.OID, nil
		}
		return 0, NoSuchRole(name)
	}
	if s := d.Schema(name); s != nil {
		return s.OID, nil
	}
	return 0, NoSuchSchema(name)
}

// NoSuchRole is the error for a name that is no role's.
func NoSuchRole(name string) error {
	return sqlerr.New(sqlerr.UndefinedObject, `role "%s" does not exist`, name)
}

// NoSuchSchema is the error for a name that is no schema's.
func NoSuchSchema(name string) error {
	return sqlerr.New(sqlerr.InvalidSchemaName, `schema "%s" does not exist`, name)
}

func invalidName() error { return sqlerr.New(sqlerr.InvalidName, "invalid name syntax") }

// LookupRelation returns the relation that text names, as SQL would.
func (d Directory) LookupRelation(text string) (*catalog.Relation, error) {
	schema, name, err := d.splitName(text)
	if err != nil {
		return nil, err
	}
	written := name
	if schema != "" {
		s, user := d.Schema(schema), access.Current(d.Context)
		if s == nil {
			return nil, NoSuchSchema(schema)
		}
		if !user.IsSuperuser() && d.SchemaRights(user, s).Held&catalog.Usage == 0 {
			return nil, sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for schema %s", schema)
		}
		written = schema + "." + name
	}
	if r := d.Relation(schema, name); r != nil {
		return r, nil
	}
	return nil, sqlerr.New(sqlerr.UndefinedTable, `relation "%s" does not exist`, written)
}

func (d Directory) lookupType(text string) (types.OID, error) {
	node, err := parse.Expression("NULL::" + text)
	cast := node.GetTypeCast()
	if err != nil || cast.GetArg().GetAConst() == nil {
		return 0, sqlerr.New(sqlerr.SyntaxError, `invalid type name "%s"`, text)
	}
	t, err := query.ResolveType(cast.TypeName)
	if err == nil {
		return t.OID, nil
	}
	if r, _ := d.LookupRelation(text); r != nil && r.TypeOID != 0 {
		return r.TypeOID, nil
	}
	return 0, withoutPlace(err)
}

// withoutPlace drops a position that counts from some other text than the client's.
func withoutPlace(err error) error {
	if placed, ok := errors.AsType[*sqlerr.Error](err); ok {
		unplaced := *placed
		unplaced.Offset = 0
		return &unplaced
	}
	return err
}

func (d Directory) lookupRoutine(list []*Routine, kind, text string, withArguments bool) (types.OID, error) {
	written, args := text, []types.OID(nil)
	if withArguments {
		var err error
		if written, args, err = d.splitSignature(text); err != nil {
			return 0, err
		}
	}
	schema, name, err := d.splitName(written)
	if err != nil {
		return 0, err
	}
	var found types.OID
	for _, r := range list {
		if r.Name != name || r.Schema != schema && (schema != "" || !d.IsRoutineVisible(r)) ||
			withArguments && !slices.Equal(r.ArgumentTypes(), args) {
			continue
		}
		if found != 0 {
			return 0, sqlerr.New(sqlerr.AmbiguousFunction, `more than one %s named "%s"`, kind, text)
		}
		found = r.OID
	}
	if found == 0 {
		return 0, sqlerr.New(sqlerr.UndefinedFunction, `%s "%s" does not exist`, kind, text)
	}
	return found, nil
}

// argumentPattern matches one type of a signature, whose modifier may hold a comma.
var argumentPattern = regexp.MustCompile(`(?:[^,()]|\([^()]*\))+`)

func (d Directory) splitSignature(text string) (name string, args []types.OID, err error) {
	name, list, opened := strings.Cut(text, "(")
	list, closed := strings.CutSuffix(strings.TrimSpace(list), ")")
	if !opened || !closed {
		return "", nil, sqlerr.New(sqlerr.InvalidTextRepresentation, "expected argument types in parentheses")
	}
	for _, arg := range argumentPattern.FindAllString(list, -1) {
		if strings.EqualFold(strings.TrimSpace(arg), "none") {
			continue
		}
		t, err := d.lookupType(arg)
		if err != nil {
			return "", nil, err
		}
		args = append(args, t)
	}
	return name, args, nil
}

// splitName reads a name that may have a schema, and before that the database's name.
func (d Directory) splitName(text string) (schema, name string, err error) {
	var parts []string
	for rest, more := text, true; more; {
		var part string
		if part, rest = cutIdentifier(strings.TrimSpace(rest)); part == "" {
			return "", "", invalidName()
		}
		parts = append(parts, part)
		if rest, more = strings.CutPrefix(strings.TrimSpace(rest), "."); !more && rest != "" {
			return "", "", invalidName()
		}
	}
	switch n := len(parts); {
	case n == 1:
		return "", parts[0], nil
	case n > 3:
		return "", "", sqlerr.New(sqlerr.SyntaxError, "improper relation name (too many dotted names): %s", strings.Join(parts, "."))
	case n == 3 && parts[0] != d.Context.Session.Database():
		return "", "", sqlerr.New(sqlerr.FeatureNotSupported, `cross-database references are not implemented: "%s"`, strings.Join(parts, "."))
	default:
		return parts[n-2], parts[n-1], nil
	}
}

const maxNameLength = 63

// cutIdentifier returns an empty name if text does not start with one.
func cutIdentifier(text string) (name, rest string) {
	if !strings.HasPrefix(text, `"`) {
		end := strings.IndexAny(text+".", ". \t\n\r\f")
		name, rest = strings.Map(types.LowerASCII, text[:end]), text[end:]
	}
	for quotes := 0; strings.HasPrefix(text, `"`); quotes++ { // a doubled quote reads as two quoted runs
		run, after, closed := strings.Cut(text[1:], `"`)
		if !closed {
			return "", ""
		}
		if quotes > 0 {
			name += `"`
		}
		name, text, rest = name+run, after, after
		name = name[:min(len(name), maxNameLength)]
	}
	return strings.ToValidUTF8(name[:min(len(name), maxNameLength)], ""), rest
}
