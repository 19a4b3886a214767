package sysfunc

import (
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/types"
)

func init() {
	define("pg_describe_object", types.Text, func(d directory.Directory, args []types.Value) (types.Value, error) {
		return nonEmpty(describeObject(d, oid(args[0]), oid(args[1]), args[2].Int()))
	}, signature{types.Oid, types.Oid, types.Int4})
}

// namedClasses are the tables of pg_catalog whose objects are described by a word and a name.
var namedClasses = map[string]struct {
	word    string
	regType types.OID
}{
	"pg_namespace": {"schema", types.RegNamespace}, "pg_authid": {"role", types.RegRole}, "pg_type": {"type", types.RegType},
	"pg_proc": {"function", types.RegProcedure}, "pg_operator": {"operator", types.RegOperator},
}

// describeObject names a row of pg_depend's in words, or returns nothing.
func describeObject(d directory.Directory, classOID, object uint32, column int64) string {
	class := d.RelationByOID(classOID)
	switch {
	case class == nil:
		return ""
	case class.Name == "pg_class":
		return describeRelation(d, d.RelationByOID(object), column)
	case class.Name == "pg_extension" && object == directory.ExtensionOID:
		return "extension " + directory.LedgerSchema
	case class.Name == "pg_type" && types.Info(object) != nil:
		return "type " + types.NameOf(object)
	}
	kind := namedClasses[class.Name]
	if name, exists := (directory.Names{Context: d.Context}).NameOf(kind.regType, object); exists {
		return kind.word + " " + name
	}
	for _, r := range d.Catalog.Relations() {
		if part := describePart(r, object); part != "" {
			return part + describeRelation(d, r, 0)
		}
	}
	return ""
}

func describeRelation(d directory.Directory, r *catalog.Relation, column int64) string {
	switch c := liveColumn(r, column); {
	case c != nil:
		return "column " + c.Name + " of " + describeRelation(d, r, 0)
	case r == nil || column != 0:
		return ""
	}
	return r.Kind.String() + " " + d.RelationName(r)
}

// describePart begins the description of a relation's rule, constraint or default, or returns nothing.
func describePart(r *catalog.Relation, object uint32) string {
	if r.View != nil && r.View.RuleOID == object {
		return "rule _RETURN on "
	}
	for _, c := range r.Constraints {
		if c.OID == object {
			return "constraint " + c.Name + " on "
		}
	}
	for _, c := range r.Columns {
		if c.Default != nil && c.DefaultOID == object {
			return "default value for column " + c.Name + " of "
		}
	}
	return ""
}
