package ddl

import (
	"math"
	"slices"
	"strconv"
	"strings"

	pg "github.com/pganalyze/pg_query_go/v6"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// The storage parameters that restrict a table's writes.
const (
	appendOnly = "append_only"
	signedOnly = "signed_only"
)

// parameter is the values that a storage parameter takes: a boolean, or with most > 0, a number within bounds.
type parameter struct {
	least, most float64
	fractional  bool
}

// parameters lists the storage parameters of each kind of relation. But for a table's first two, they tune what GlassDB
// does not have, and are only recorded.
var parameters = map[catalog.Kind]map[string]parameter{
	catalog.KindTable: {
		appendOnly: {}, signedOnly: {},
		"fillfactor": {least: 10, most: 100}, "parallel_workers": {most: 1024}, "toast_tuple_target": {least: 128, most: 8160},
		"autovacuum_enabled": {}, "vacuum_truncate": {}, "vacuum_index_cleanup": {}, "user_catalog_table": {},
		"autovacuum_vacuum_threshold": {most: math.MaxInt32}, "autovacuum_analyze_threshold": {most: math.MaxInt32},
		"autovacuum_vacuum_insert_threshold":    {least: -1, most: math.MaxInt32},
		"autovacuum_vacuum_scale_factor":        {most: 100, fractional: true},
		"autovacuum_vacuum_insert_scale_factor": {most: 100, fractional: true},
		"autovacuum_analyze_scale_factor":       {most: 100, fractional: true},
		"autovacuum_vacuum_cost_delay":          {most: 100, fractional: true},
		"autovacuum_vacuum_cost_limit":          {least: 1, most: 10000},
		"autovacuum_freeze_min_age":             {most: 1e9},
		"autovacuum_freeze_max_age":             {least: 1e5, most: 2e9},
		"autovacuum_freeze_table_age":           {most: 2e9},
		"log_autovacuum_min_duration":           {least: -1, most: math.MaxInt32},
	},
	catalog.KindIndex: {"fillfactor": {least: 10, most: 100}, "deduplicate_items": {}},
	catalog.KindView:  {},
}

// argumentText returns the value of an option as it was written. With none, it is true.
func argumentText(option *pg.DefElem) string {
	switch n := option.Arg.GetNode().(type) {
	case *pg.Node_Integer:
		return strconv.Itoa(int(n.Integer.Ival))
	case *pg.Node_Float:
		return n.Float.Fval
	case *pg.Node_String_:
		return n.String_.Sval
	case *pg.Node_Boolean:
		return strconv.FormatBool(n.Boolean.Boolval)
	case *pg.Node_TypeName:
		return strings.Join(words(n.TypeName.Names), ".")
	}
	return "true"
}

func invalidParameter(format string, args ...any) *sqlerr.Error {
	return sqlerr.New(sqlerr.InvalidParameterValue, format, args...)
}

func (p parameter) check(name, value string) error {
	if p.most == 0 {
		if _, err := types.ParseText(nil, types.Of(types.Bool), value); err != nil {
			return invalidParameter(`invalid value for boolean option "%s": %s`, name, value)
		}
		return nil
	}
	kind, bounds := "integer", `Valid values are between "%.0f" and "%.0f".`
	if p.fractional {
		kind, bounds = "floating point", `Valid values are between "%f" and "%f".`
	}
	switch number, err := strconv.ParseFloat(value, 64); {
	case err != nil || math.IsNaN(number):
		return invalidParameter(`invalid value for %s option "%s": %s`, kind, name, value)
	case number < p.least || number > p.most:
		return invalidParameter(`value %s out of bounds for option "%s"`, value, name).WithDetail(bounds, p.least, p.most)
	}
	return nil
}

func withoutOption(options []string, name string) []string {
	return slices.DeleteFunc(slices.Clone(options), func(o string) bool { return strings.HasPrefix(o, name+"=") })
}

// withOptions returns options with those of a WITH or SET clause added.
func withOptions(kind catalog.Kind, options []string, clause []*pg.Node) ([]string, error) {
	var seen []string
	for _, node := range clause {
		option := node.GetDefElem()
		name, value := option.Defname, argumentText(option)
		p, known := parameters[kind][name]
		switch {
		case option.Defnamespace == "toast" && known && name != appendOnly && name != signedOnly, name == "oids" && value == "false":
			continue
		case option.Defnamespace != "":
			return nil, invalidParameter(`unrecognized parameter namespace "%s"`, option.Defnamespace)
		case name == "oids":
			return nil, sqlerr.New(sqlerr.FeatureNotSupported, "tables declared WITH OIDS are not supported")
		case kind == catalog.KindView && slices.Contains([]string{"check_option", "security_barrier", "security_invoker"}, name):
			return nil, sqlerr.Unsupported("the view option " + name)
		case !known:
			return nil, invalidParameter(`unrecognized parameter "%s"`, name)
		case slices.Contains(seen, name):
			return nil, invalidParameter(`parameter "%s" specified more than once`, name)
		}
		if err := p.check(name, value); err != nil {
			return nil, err
		}
		seen, options = append(seen, name), append(withoutOption(options, name), name+"="+value)
	}
	return options, nil
}

func isOn(options []string, name string) bool {
	return slices.ContainsFunc(options, func(option string) bool {
		text, ok := strings.CutPrefix(option, name+"=")
		value, _ := types.ParseText(nil, types.Of(types.Bool), text)
		return ok && value.Bool()
	})
}

// setOptions replaces a table's storage parameters. append_only stays for good, and only a signed transaction clears
// signed_only.
func (d *definer) setOptions(t *catalog.Relation, options []string) error {
	if !isOn(options, appendOnly) {
		if err := table.RequireMutable(t, "lift the restriction on"); err != nil {
			return err
		}
	}
	if !isOn(options, signedOnly) {
		if err := table.RequireSigned(d.Context, t); err != nil {
			return err
		}
	}
	t.Options, t.Stored.AppendOnly, t.Stored.SignedOnly = options, isOn(options, appendOnly), isOn(options, signedOnly)
	return nil
}

// alterOptions does SET (…) and RESET (…).
func (d *definer) alterOptions(r *catalog.Relation, cmd *pg.AlterTableCmd) (err error) {
	options, clause := r.Options, cmd.Def.GetList().GetItems()
	if cmd.Subtype == pg.AlterTableType_AT_SetRelOptions {
		if options, err = withOptions(r.Kind, options, clause); err != nil {
			return err
		}
	} else {
		for _, node := range clause {
			if node.GetDefElem().Arg != nil {
				return sqlerr.New(sqlerr.SyntaxError, "RESET must not include values for parameters")
			}
			options = withoutOption(options, node.GetDefElem().Defname)
		}
	}
	switch r.Kind {
	case catalog.KindIndex:
		return d.changeIndex(r, func(_ *catalog.Relation, index *catalog.Index) { index.Options = options })
	case catalog.KindTable:
		return d.change(r.OID, func(t *catalog.Relation) error { return d.setOptions(t, options) })
	}
	return nil
}

// checkPlacement accepts the one tablespace and the one table access method that there are.
func checkPlacement(tablespace, method string) error {
	switch {
	case tablespace != "" && tablespace != "pg_default":
		return sqlerr.New(sqlerr.UndefinedObject, `tablespace "%s" does not exist`, tablespace)
	case method != "" && method != "heap":
		return sqlerr.New(sqlerr.UndefinedObject, `access method "%s" does not exist`, method)
	}
	return nil
}

// checkCollation accepts the names of the one collation that there is.
func checkCollation(name []*pg.Node, t types.OID) error {
	if len(name) == 0 {
		return nil
	}
	if last := name[len(name)-1].GetString_().GetSval(); !slices.Contains([]string{"C", "POSIX", "default", "ucs_basic"}, last) {
		return sqlerr.Unsupported(`collation "` + last + `"`).WithHint(`All text is ordered as in collation "C".`)
	}
	if !types.Collatable(t) {
		return sqlerr.New(sqlerr.DatatypeMismatch, "collations are not supported by type %s", types.NameOf(t))
	}
	return nil
}
