package systable

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/charset"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/deparse"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/types"
)

// defineStandard gives rows to views of information_schema. Each shows only what the reader owns or has a privilege on.
func defineStandard(fills map[string]func(*builder)) {
	for name, fill := range fills {
		define(perReader, map[string]func(*builder){directory.InformationSchema + "." + name: fill})
	}
}

func init() {
	defineStandard(map[string]func(*builder){
		"information_schema_catalog_name": func(b *builder) { b.add(fields{"catalog_name": b.database()}) },

		"schemata": schemata, "tables": standardTables, "columns": columns, "element_types": elementTypes, "views": views,
		"view_table_usage": viewTableUsage, "view_column_usage": viewColumnUsage, "sequences": sequences,
		"routines": routines, "parameters": parameters, "character_sets": characterSets, "collations": collations,
	})
}

func yesOrNo(condition bool) types.Value { return choose(condition, text("YES"), text("NO")) }

func digits(n int64) types.Value { return text(strconv.FormatInt(n, 10)) }

// named returns the three columns, such as table_catalog, table_schema and table_name, that name an object.
func (b *builder) named(prefix, schema, name string) fields {
	return fields{prefix + "_catalog": b.database(), prefix + "_schema": text(schema), prefix + "_name": text(name)}
}

func (b *builder) tableName(r *catalog.Relation) fields { return b.named("table", r.Schema, r.Name) }

func (b *builder) owns(r *catalog.Relation) bool { return b.user.ActsAs(r.Owner) }

// reachable returns the relations of some kinds that the reader owns or holds any privilege on.
func (b *builder) reachable(kinds ...catalog.Kind) []*catalog.Relation {
	return slices.DeleteFunc(b.relations(kinds...), func(r *catalog.Relation) bool { return !b.owns(r) && b.Rights(b.user, r).Held == 0 })
}

func isWritable(r *catalog.Relation) types.Value {
	return yesOrNo(r.Kind == catalog.KindTable && !directory.IsComputed(r))
}

func schemata(b *builder) {
	for _, s := range b.Schemas() {
		if b.user.ActsAs(s.Owner) || b.SchemaRights(b.user, s).Held != 0 {
			b.add(fields{"catalog_name": b.database(), "schema_name": text(s.Name), "schema_owner": b.roleName(s.Owner)})
		}
	}
}

func standardTables(b *builder) {
	for _, r := range b.reachable(catalog.KindTable, catalog.KindView) {
		b.add(b.tableName(r), fields{
			"table_type": choose(r.Kind == catalog.KindView, text("VIEW"), text("BASE TABLE")), "is_insertable_into": isWritable(r),
			"is_typed": yesOrNo(false),
		})
	}
}

// dataType returns the columns that name a type; prefix is that of the ones that give its name in pg_type.
func (b *builder) dataType(prefix string, oid types.OID) fields {
	t := types.Info(oid)
	row := b.named(prefix, directory.CatalogSchema, t.Name)
	row["data_type"] = choose(t.Elem != 0, text("ARRAY"), text(t.SQLName))
	return row
}

func columns(b *builder) {
	for _, r := range b.reachable(catalog.KindTable, catalog.KindView) {
		table := b.tableName(r)
		for _, slot := range r.LiveSlots() {
			c := &r.Columns[slot]
			size, expression := directory.DimensionsOf(c.Type()), types.Null
			if c.Default != nil {
				expression = b.printed(deparse.Expression(b.Directory, deparse.DefaultSQL(c), r, false))
			}
			b.add(table, b.dataType("udt", c.TypeOID), fields{
				"column_name": text(c.Name), "ordinal_position": attributeNumber(slot), "is_nullable": yesOrNo(!c.NotNull),
				"column_default": only(!c.Generated, expression), "generation_expression": only(c.Generated, expression),
				"character_maximum_length": size.Characters, "character_octet_length": size.Octets,
				"numeric_precision": size.Precision, "numeric_precision_radix": size.Radix, "numeric_scale": size.Scale,
				"datetime_precision": size.DateTimePrecision, "interval_type": size.IntervalFields,
				"dtd_identifier": digits(int64(slot + 1)), "is_self_referencing": yesOrNo(false),
				"is_identity": yesOrNo(false), "identity_cycle": yesOrNo(false),
				"is_generated": choose(c.Generated, text("ALWAYS"), text("NEVER")), "is_updatable": isWritable(r),
			}, b.identity(c))
		}
	}
}

func (b *builder) identity(c *catalog.Column) fields {
	if c.Identity == catalog.NoIdentity {
		return nil
	}
	s := b.Catalog.RelationByOID(c.IdentitySequence).Sequence
	return fields{
		"is_identity": yesOrNo(true), "identity_generation": choose(c.Identity == catalog.IdentityAlways, text("ALWAYS"), text("BY DEFAULT")),
		"identity_start": digits(s.Start), "identity_increment": digits(s.Increment), "identity_maximum": digits(s.Max),
		"identity_minimum": digits(s.Min), "identity_cycle": yesOrNo(s.Cycle),
	}
}

func elementTypes(b *builder) {
	for _, r := range b.reachable(catalog.KindTable, catalog.KindView) {
		for _, slot := range r.LiveSlots() {
			if element := types.ElemOf(r.Columns[slot].TypeOID); element != 0 {
				position := strconv.Itoa(slot + 1)
				b.add(b.named("object", r.Schema, r.Name), b.dataType("udt", element), fields{
					"object_type": text("TABLE"), "collection_type_identifier": text(position), "dtd_identifier": text("a" + position),
				})
			}
		}
	}
}

func views(b *builder) {
	no := yesOrNo(false)
	for _, r := range b.reachable(catalog.KindView) {
		b.add(b.tableName(r), fields{
			"view_definition": only(b.owns(r), b.definition(r)), "check_option": text("NONE"), "is_updatable": no, "is_insertable_into": no,
			"is_trigger_updatable": no, "is_trigger_deletable": no, "is_trigger_insertable_into": no,
		})
	}
}

// eachViewUse calls use once for each of the reader's relations that a view reads, with the columns that it reads.
func (b *builder) eachViewUse(use func(view fields, table *catalog.Relation, slots []int)) {
	for _, r := range b.Catalog.Relations() {
		if r.View == nil {
			continue
		}
		used := map[uint32][]int{}
		for _, d := range r.View.Dependencies {
			used[d.OID] = append(used[d.OID], d.Used...)
		}
		for _, oid := range slices.Sorted(maps.Keys(used)) {
			if table := b.Catalog.RelationByOID(oid); table != nil && b.owns(table) {
				slices.Sort(used[oid])
				use(b.named("view", r.Schema, r.Name), table, slices.Compact(used[oid]))
			}
		}
	}
}

func viewTableUsage(b *builder) {
	b.eachViewUse(func(view fields, table *catalog.Relation, _ []int) { b.add(view, b.tableName(table)) })
}

func viewColumnUsage(b *builder) {
	b.eachViewUse(func(view fields, table *catalog.Relation, slots []int) {
		for _, name := range table.ColumnNames(slots) {
			b.add(view, b.tableName(table), fields{"column_name": text(name)})
		}
	})
}

func sequences(b *builder) {
	for _, r := range b.reachable(catalog.KindSequence) {
		if s := r.Sequence; !s.Identity {
			size := directory.DimensionsOf(types.Of(s.Type))
			b.add(b.named("sequence", r.Schema, r.Name), fields{
				"data_type": text(types.NameOf(s.Type)), "numeric_precision": size.Precision, "numeric_precision_radix": size.Radix,
				"numeric_scale": size.Scale, "start_value": digits(s.Start), "minimum_value": digits(s.Min), "maximum_value": digits(s.Max),
				"increment": digits(s.Increment), "cycle_option": yesOrNo(s.Cycle),
			})
		}
	}
}

func (b *builder) specificName(f *directory.Routine) fields {
	return b.named("specific", f.Schema, f.Name+"_"+strconv.Itoa(int(f.OID)))
}

func routines(b *builder) {
	for _, f := range directory.Functions() {
		b.add(b.specificName(f), b.named("routine", f.Schema, f.Name), b.dataType("type_udt", cmp.Or(f.Result, types.Any)), fields{
			"routine_type": only(functionKinds[f.Kind] == 'f', text("FUNCTION")), "routine_body": text("EXTERNAL"),
			"external_language": text("INTERNAL"), "parameter_style": text("GENERAL"), "security_type": text("INVOKER"),
			"is_deterministic": yesOrNo(f.Volatility == builtin.Immutable), "is_null_call": yesOrNo(!f.CalledOnNull),
		})
	}
}

func parameters(b *builder) {
	for _, f := range directory.Functions() {
		for i, t := range f.ArgumentTypes() {
			b.add(b.specificName(f), b.dataType("udt", t), fields{
				"ordinal_position": number(i + 1), "parameter_mode": text("IN"), "is_result": yesOrNo(false), "as_locator": yesOrNo(false),
				"dtd_identifier": digits(int64(i + 1)),
			})
		}
	}
}

func characterSets(b *builder) {
	encoding := text(charset.UTF8.Name)
	b.add(b.named("default_collate", directory.CatalogSchema, "C"), fields{
		"character_set_name": encoding, "character_repertoire": text("UCS"), "form_of_use": encoding,
	})
}

func collations(b *builder) {
	for _, c := range directory.Collations {
		b.add(b.named("collation", directory.CatalogSchema, c.Name), fields{"pad_attribute": text("NO PAD")})
	}
}
