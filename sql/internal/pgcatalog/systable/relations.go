package systable

import (
	"slices"
	"strconv"

	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/deparse"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/types"
)

func init() {
	define(perCatalog, map[string]func(*builder){
		"pg_namespace": pgNamespace, "pg_class": pgClass, "pg_attribute": pgAttribute, "pg_attrdef": pgAttrdef,
		"pg_index": pgIndex, "pg_constraint": pgConstraint, "pg_sequence": pgSequence, "pg_rewrite": pgRewrite,
		"pg_description": pgDescription, "pg_tables": pgTables, "pg_indexes": pgIndexes,
	})
	define(perReader, map[string]func(*builder){"pg_views": pgViews})
}

func pgNamespace(b *builder) {
	for _, s := range b.Schemas() {
		b.add(fields{"oid": number(s.OID), "nspname": text(s.Name), "nspowner": number(s.Owner), "nspacl": b.ACL(s.ACL)})
	}
}

func countConstraints(r *catalog.Relation, kind catalog.ConstraintKind) (n int) {
	for _, c := range r.Constraints {
		if c.Kind == kind {
			n++
		}
	}
	return n
}

// hasTriggers is what PostgreSQL, which enforces foreign keys with triggers, would say. psql looks for those keys only if so.
func hasTriggers(r *catalog.Relation) types.Value {
	return boolean(len(r.ReferencedBy) > 0 || countConstraints(r, catalog.ForeignKey) > 0)
}

var accessMethods = map[catalog.Kind]int{catalog.KindTable: directory.HeapOID, catalog.KindIndex: directory.BTreeOID}

// notCounted is the reltuples of a table that was never analysed.
var notCounted = types.NewFloat(-1)

func pgClass(b *builder) {
	for _, r := range b.Relations() {
		isStored := !directory.IsComputed(r) && r.Kind != catalog.KindView
		b.add(fields{
			"oid": number(r.OID), "relname": text(r.Name), "relnamespace": number(r.SchemaOID), "reltype": number(r.TypeOID),
			"relowner": number(r.Owner), "relam": number(accessMethods[r.Kind]), "relkind": number(r.Kind),
			"relfilenode": choose(isStored, number(r.OID), number(0)), "reltuples": notCounted,
			"relhasindex": boolean(len(r.Indexes) > 0), "relisshared": boolean(directory.IsShared(r)), "relpersistence": number('p'),
			"relnatts": number(len(r.Columns)), "relchecks": number(countConstraints(r, catalog.Check)),
			"relhasrules": boolean(r.Kind == catalog.KindView), "relhastriggers": hasTriggers(r), "relispopulated": yes,
			"relreplident": choose(isStored && r.Kind == catalog.KindTable, number('d'), number('n')),
			"relacl":       b.ACL(r.ACL), "reloptions": array(r.Options, text),
		})
	}
}

const tableOIDAttribute = -6

func pgAttribute(b *builder) {
	for _, r := range b.Relations() {
		if r.Kind == catalog.KindTable || r.Kind == catalog.KindSequence {
			b.addAttribute(r, tableOIDAttribute, &catalog.Column{Name: "tableoid", TypeOID: types.Oid, TypeMod: -1, NotNull: true})
		}
		for slot := range r.Columns {
			b.addAttribute(r, slot+1, &r.Columns[slot])
		}
	}
}

func (b *builder) addAttribute(r *catalog.Relation, position int, c *catalog.Column) {
	t := types.Info(c.TypeOID)
	facts := directory.FactsOf(t)
	common := fields{
		"attrelid": number(r.OID), "attnum": number(position), "attlen": number(t.Length), "attbyval": isByValue(t),
		"attalign": number(facts.Align), "attstorage": number(facts.Storage), "attcacheoff": number(-1), "attislocal": yes,
		"atttypmod": number(c.TypeMod), "attcollation": number(directory.CollationOf(t.OID)),
	}
	if c.Dropped {
		b.add(common, fields{"attname": text("........pg.dropped." + strconv.Itoa(position) + "........"), "attisdropped": yes})
		return
	}
	b.add(common, fields{
		"attname": text(c.Name), "atttypid": number(t.OID), "attstattarget": choose(position > 0, number(-1), number(0)),
		"attndims":   choose(t.Elem != 0 && r.Kind == catalog.KindTable, number(1), number(0)),
		"attnotnull": boolean(c.NotNull), "atthasdef": boolean(c.Default != nil), "attidentity": number(c.Identity),
		"attgenerated": choose(c.Generated, number('s'), number(0)),
	})
}

func pgAttrdef(b *builder) {
	for _, r := range b.Catalog.Relations() {
		for _, slot := range r.LiveSlots() {
			if c := &r.Columns[slot]; c.Default != nil {
				b.add(fields{"oid": number(c.DefaultOID), "adrelid": number(r.OID), "adnum": attributeNumber(slot), "adbin": text(deparse.DefaultSQL(c))})
			}
		}
	}
}

func pgIndex(b *builder) {
	for _, r := range b.Catalog.Relations() {
		if r.Kind != catalog.KindIndex {
			continue
		}
		isKey := slices.ContainsFunc(r.Table.Constraints, func(c *catalog.Constraint) bool { return c.Kind == catalog.PrimaryKey && c.Index == r.OID })
		b.add(fields{
			"indexrelid": number(r.OID), "indrelid": number(r.Table.OID), "indnatts": number(len(r.Columns)),
			"indnkeyatts": number(len(r.Columns)), "indisunique": boolean(r.Index.Unique), "indisprimary": boolean(isKey),
			"indimmediate": yes, "indisvalid": yes, "indisready": yes, "indislive": yes,
			"indkey": vector(r.Index.Columns, attributeNumber), "indoption": vector(r.Index.Order, number),
			"indcollation": vector(r.Columns, func(c catalog.Column) types.Value { return number(directory.CollationOf(c.TypeOID)) }),
			"indclass": vector(r.Columns, func(c catalog.Column) types.Value {
				return number(directory.FactsOf(types.Info(c.TypeOID)).OperatorClass.OID)
			}),
		})
	}
}

// constrainedSlots returns the columns that a constraint is about.
func constrainedSlots(c *catalog.Constraint) []int {
	if c.Check != nil {
		return c.Check.Columns
	}
	return c.Columns
}

func pgConstraint(b *builder) {
	for r, c := range b.Constraints() {
		particular := fields{"confupdtype": number(' '), "confdeltype": number(' '), "confmatchtype": number(' ')}
		if c.Check != nil {
			particular["conbin"] = text(c.Check.SQL)
		}
		if to := c.References; to != nil {
			equalities := array(c.Columns, func(slot int) types.Value { return number(equalityOf(r.Columns[slot].TypeOID)) })
			particular = fields{
				"condeferrable": boolean(to.Deferrable), "condeferred": boolean(to.InitiallyDeferred), "confrelid": number(to.Table),
				"confupdtype": number(to.OnUpdate), "confdeltype": number(to.OnDelete),
				"confmatchtype": choose(to.MatchFull, number('f'), number('s')), "confkey": array(to.Columns, attributeNumber),
				"confdelsetcols": array(to.DeleteSets, attributeNumber), "conpfeqop": equalities, "conppeqop": equalities, "conffeqop": equalities,
			}
		}
		b.add(particular, fields{
			"oid": number(c.OID), "conname": text(c.Name), "connamespace": number(r.SchemaOID), "contype": number(c.Kind),
			"convalidated": boolean(!c.NotValid), "conrelid": number(r.OID), "conindid": number(c.Index), "conislocal": yes,
			"connoinherit": boolean(c.Kind != catalog.Check), "conkey": array(constrainedSlots(c), attributeNumber),
		})
	}
}

// equalityOf returns the OID of the operator that compares two values of a type, or 0.
func equalityOf(t types.OID) uint32 {
	call, err := builtin.ResolveOperator("=", []types.OID{t, t})
	if err != nil {
		return 0
	}
	operators := directory.Operators()
	if i := slices.IndexFunc(operators, func(r *directory.Routine) bool { return r.Function == call.Function }); i >= 0 {
		return operators[i].OID
	}
	return 0
}

func pgSequence(b *builder) {
	for _, r := range b.Catalog.Relations() {
		if s := r.Sequence; s != nil {
			b.add(fields{
				"seqrelid": number(r.OID), "seqtypid": number(s.Type), "seqstart": number(s.Start), "seqincrement": number(s.Increment),
				"seqmax": number(s.Max), "seqmin": number(s.Min), "seqcache": number(s.Cache), "seqcycle": boolean(s.Cycle),
			})
		}
	}
}

func pgRewrite(b *builder) {
	for _, r := range b.Catalog.Relations() {
		if r.View != nil {
			b.add(fields{
				"oid": number(r.View.RuleOID), "rulename": text("_RETURN"), "ev_class": number(r.OID), "ev_type": number('1'),
				"ev_enabled": number('O'), "is_instead": yes, "ev_qual": text("<>"), "ev_action": text(r.View.Query),
			})
		}
	}
}

func pgDescription(b *builder) {
	for d := range b.Descriptions() {
		b.add(fields{"objoid": number(d.Object), "classoid": number(d.Class), "objsubid": number(d.Column), "description": text(d.Text)})
	}
}

func pgTables(b *builder) {
	for _, r := range b.relations(catalog.KindTable) {
		b.add(fields{
			"schemaname": text(r.Schema), "tablename": text(r.Name), "tableowner": b.roleName(r.Owner),
			"hasindexes": boolean(len(r.Indexes) > 0), "hasrules": boolean(false), "hastriggers": hasTriggers(r), "rowsecurity": boolean(false),
		})
	}
}

func pgIndexes(b *builder) {
	for _, r := range b.relations(catalog.KindIndex) {
		b.add(fields{
			"schemaname": text(r.Schema), "tablename": text(r.Table.Name), "indexname": text(r.Name),
			"indexdef": text(deparse.Index(b.Directory, r, false)),
		})
	}
}

func pgViews(b *builder) {
	for _, r := range b.relations(catalog.KindView) {
		b.add(fields{"schemaname": text(r.Schema), "viewname": text(r.Name), "viewowner": b.roleName(r.Owner), "definition": b.definition(r)})
	}
}

// definition is NULL for a view that cannot be printed, which must not hide the others.
func (b *builder) definition(view *catalog.Relation) types.Value {
	definition, err := deparse.View(b.Directory, view, false)
	return only(err == nil, text(definition))
}
