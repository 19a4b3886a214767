package sysfunc

import (
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// argument is a value that gives an object by its name or by its number.
type argument struct {
	types.Value
	isName bool
}

// inquiry says whether a role holds any of a list of privileges on the object that some arguments give.
type inquiry func(d directory.Directory, who access.Subject, object []argument, privileges string) (types.Value, error)

const databasePrivileges = catalog.Create | catalog.Connect | catalog.Temporary

func init() {
	one := []signature{{types.Text}, {types.Oid}}
	defineInquiry("has_table_privilege", onRelation(catalog.TablePrivileges), one...)
	defineInquiry("has_any_column_privilege", onRelation(directory.ColumnPrivileges), one...)
	defineInquiry("has_sequence_privilege", onRelation(catalog.SequencePrivileges), one...)
	defineInquiry("has_column_privilege", onRelation(directory.ColumnPrivileges),
		signature{types.Text, types.Text}, signature{types.Text, types.Int2}, signature{types.Oid, types.Text}, signature{types.Oid, types.Int2})
	defineInquiry("has_schema_privilege", onSchema, one...)
	defineInquiry("has_database_privilege", onDatabase, one...)
	defineInquiry("has_function_privilege", onBuiltIn(types.RegProcedure, catalog.Execute), one...)
	defineInquiry("has_type_privilege", onBuiltIn(types.RegType, catalog.Usage), one...)
	defineInquiry("has_tablespace_privilege", onTablespace, one...)
	defineInquiry("pg_has_role", onRole, signature{types.Name}, signature{types.Oid})
	define("row_security_active", types.Bool, always(types.NewBool(false)), one...)
}

// defineInquiry registers a function for the current user, and for a role given by its name or its OID.
func defineInquiry(name string, ask inquiry, objects ...signature) {
	for _, object := range objects {
		for _, role := range []signature{nil, {types.Name}, {types.Oid}} {
			args := slices.Concat(role, object, signature{types.Text})
			define(name, types.Bool, func(d directory.Directory, values []types.Value) (types.Value, error) {
				given := make([]argument, len(values)-1)
				for i := range given {
					given[i] = argument{values[i], types.CategoryOf(args[i]) == types.CategoryString}
				}
				who := access.Current(d.Context)
				if role != nil {
					id, err := roleOf(d, given[0])
					if err != nil {
						return types.Null, err
					}
					who = access.ByOID(d.Context.Today, id)
				}
				return ask(d, who, given[len(role):], values[len(given)].Text())
			}, args)
		}
	}
}

func roleOf(d directory.Directory, a argument) (uint32, error) {
	switch role := d.Context.Today.Role(a.Text()); {
	case !a.isName:
		return oid(a.Value), nil
	case role != nil:
		return role.OID, nil
	case a.Text() == "public":
		return catalog.Public, nil
	}
	return 0, directory.NoSuchRole(a.Text())
}

func unknownPrivilege(name string) error {
	return sqlerr.New(sqlerr.InvalidParameterValue, `unrecognized privilege type: "%s"`, strings.TrimSpace(name))
}

func holdsAny(rights access.Rights, list string, valid catalog.Privilege) (types.Value, error) {
	var held catalog.Privilege
	for written := range strings.SplitSeq(list, ",") {
		name, withOption := strings.CutSuffix(strings.ToUpper(strings.TrimSpace(written)), " WITH GRANT OPTION")
		switch privilege := catalog.PrivilegeNamed(name) & valid; {
		case privilege == 0:
			return types.Null, unknownPrivilege(written)
		case withOption:
			held |= privilege & rights.Grantable
		default:
			held |= privilege & rights.Held
		}
	}
	return types.NewBool(held != 0), nil
}

func onRelation(valid catalog.Privilege) inquiry {
	return func(d directory.Directory, who access.Subject, object []argument, privileges string) (v types.Value, err error) {
		var r *catalog.Relation
		if object[0].isName {
			r, err = d.LookupRelation(object[0].Text())
		} else {
			r = d.RelationByOID(oid(object[0].Value))
		}
		switch column := object[len(object)-1]; {
		case r == nil:
			return types.Null, err
		case valid == catalog.SequencePrivileges && r.Kind != catalog.KindSequence:
			return types.Null, sqlerr.New(sqlerr.WrongObjectType, `"%s" is not a sequence`, r.Name)
		case len(object) == 1:
		case column.isName && r.Slot(column.Text()) < 0:
			return types.Null, noSuchColumn(r, column.Text())
		case !column.isName && column.Int() >= 0 && liveColumn(r, column.Int()) == nil:
			return types.Null, nil
		}
		return holdsAny(d.Rights(who, r), privileges, valid)
	}
}

func onSchema(d directory.Directory, who access.Subject, object []argument, privileges string) (types.Value, error) {
	s := d.Schema(object[0].Text())
	if !object[0].isName {
		s = d.SchemaByOID(oid(object[0].Value))
	} else if s == nil {
		return types.Null, directory.NoSuchSchema(object[0].Text())
	}
	if s == nil {
		return types.Null, nil
	}
	return holdsAny(d.SchemaRights(who, s), privileges, catalog.SchemaPrivileges)
}

// openRights are those on an object that has no grants of its own: a superuser holds all, and others what is public.
func openRights(who access.Subject, all, public catalog.Privilege) access.Rights {
	if who.IsSuperuser() {
		return access.Rights{Held: all, Grantable: all}
	}
	return access.Rights{Held: public}
}

// isDatabase reports whether an argument gives the one database.
func isDatabase(d directory.Directory, a argument) (bool, error) {
	name, _, _ := strings.Cut(d.Context.Session.Database(), "@")
	if a.isName && a.Text() != name && a.Text() != d.Context.Session.Database() {
		return false, sqlerr.New(sqlerr.InvalidCatalogName, `database "%s" does not exist`, a.Text())
	}
	return a.isName || oid(a.Value) == directory.DatabaseOID, nil
}

func onDatabase(d directory.Directory, who access.Subject, object []argument, privileges string) (types.Value, error) {
	if found, err := isDatabase(d, object[0]); !found {
		return types.Null, err
	}
	rights := openRights(who, databasePrivileges, catalog.Connect)
	if who.CreatesSchemas() {
		rights.Held |= catalog.Create
	}
	return holdsAny(rights, privileges, databasePrivileges)
}

func onTablespace(_ directory.Directory, who access.Subject, _ []argument, privileges string) (types.Value, error) {
	return holdsAny(openRights(who, catalog.Create, 0), privileges, catalog.Create)
}

func onBuiltIn(regType types.OID, public catalog.Privilege) inquiry {
	return func(d directory.Directory, who access.Subject, object []argument, privileges string) (types.Value, error) {
		if object[0].isName {
			if _, err := (directory.Names{Context: d.Context}).Lookup(regType, object[0].Text()); err != nil {
				return types.Null, err
			}
		}
		return holdsAny(openRights(who, public, public), privileges, public)
	}
}

func onRole(d directory.Directory, who access.Subject, object []argument, privileges string) (types.Value, error) {
	role, err := roleOf(d, object[0])
	if err != nil {
		return types.Null, err
	}
	held := false
	for written := range strings.SplitSeq(privileges, ",") {
		switch strings.ToUpper(strings.TrimSpace(written)) {
		case "USAGE":
			held = held || who.ActsAs(role)
		case "MEMBER":
			held = held || who.CanBecome(role)
		case "USAGE WITH GRANT OPTION", "USAGE WITH ADMIN OPTION", "MEMBER WITH GRANT OPTION", "MEMBER WITH ADMIN OPTION":
			held = held || who.Administers(role)
		default:
			return types.Null, unknownPrivilege(written)
		}
	}
	return types.NewBool(held), nil
}
