package systable

import (
	"github.com/glassdb/glassdb/sql/internal/builtin"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/types"
)

func init() {
	define(fixed, map[string]func(*builder){
		"pg_proc": pgProc, "pg_aggregate": pgAggregate, "pg_operator": pgOperator, "pg_cast": pgCast, "pg_opclass": pgOpclass,
		"pg_am": pgAm, "pg_language": pgLanguage, "pg_collation": pgCollation, "pg_tablespace": pgTablespace, "pg_extension": pgExtension,
	})
	define(perCatalog, map[string]func(*builder){"pg_type": pgType})
}

const (
	internalLanguageOID = 12
	firstCastOID        = 14200
)

func isByValue(t *types.TypeInfo) types.Value { return boolean(t.Length > 0 && t.Length <= 8) }

func (b *builder) addType(t *types.TypeInfo, particular fields) {
	facts := directory.FactsOf(t)
	b.add(fields{
		"typlen": number(t.Length), "typbyval": isByValue(t), "typispreferred": boolean(t.Preferred), "typisdefined": yes,
		"typdelim": number(','), "typtypmod": number(-1), "typalign": number(facts.Align), "typstorage": number(facts.Storage),
		"typcollation": number(directory.CollationOf(t.OID)), "typsubscript": number(facts.Subscript.OID),
		"typinput": number(facts.Input.OID), "typoutput": number(facts.Output.OID),
		"typreceive": number(facts.Receive.OID), "typsend": number(facts.Send.OID),
		"typmodin": number(facts.ModifierIn.OID), "typmodout": number(facts.ModifierOut.OID),
	}, particular)
}

func pgType(b *builder) {
	for _, t := range types.All() {
		isPseudo := t.Category == types.CategoryPseudo || t.Category == types.CategoryUnknown
		b.addType(t, fields{
			"oid": number(t.OID), "typname": text(t.Name), "typnamespace": catalogSchema, "typowner": superuser,
			"typtype": choose(isPseudo, number('p'), number('b')), "typcategory": number(t.Category),
			"typelem": choose(t.OID == types.Name, number(types.Char), number(t.Elem)), "typarray": number(t.Array),
		})
	}
	for _, r := range b.Catalog.Relations() {
		if r.TypeOID != 0 {
			b.addType(types.Info(types.Record), fields{
				"oid": number(r.TypeOID), "typname": text(r.Name), "typnamespace": number(r.SchemaOID), "typowner": number(r.Owner),
				"typtype": number('c'), "typcategory": number('C'), "typrelid": number(r.OID),
			})
		}
	}
}

var (
	functionKinds = [...]byte{builtin.KindScalar: 'f', builtin.KindSet: 'f', builtin.KindAggregate: 'a', builtin.KindWindow: 'w'}
	volatilities  = [...]byte{builtin.Immutable: 'i', builtin.Stable: 's', builtin.Volatile: 'v'}
)

func pgProc(b *builder) {
	const rowsOfASet = 1000
	for _, f := range directory.Functions() {
		row := fields{
			"oid": number(f.OID), "proname": text(f.Name), "pronamespace": number(b.Schema(f.Schema).OID), "proowner": superuser,
			"prolang": number(internalLanguageOID), "procost": types.NewFloat(1), "prokind": number(functionKinds[f.Kind]),
			"proisstrict": boolean(!f.CalledOnNull), "provolatile": number(volatilities[f.Volatility]), "proparallel": number('u'),
			"pronargs": number(len(f.Args)), "pronargdefaults": number(len(f.Defaults)), "prorettype": number(f.Result),
			"proargtypes": vector(f.ArgumentTypes(), number), "proargnames": array(f.ArgNames, text), "prosrc": text(f.Name),
		}
		if f.Variadic {
			row["provariadic"] = number(f.Args[len(f.Args)-1])
		}
		if f.Kind == builtin.KindSet {
			row["proretset"], row["prorows"] = yes, types.NewFloat(rowsOfASet)
		}
		b.add(row)
	}
}

func pgAggregate(b *builder) {
	for _, f := range directory.Functions() {
		if f.Kind == builtin.KindAggregate {
			b.add(fields{
				"aggfnoid": number(f.OID), "aggkind": choose(f.OrderedSet, number('o'), number('n')), "aggtranstype": number(types.Internal),
				"aggnumdirectargs": choose(f.OrderedSet, number(len(f.Args)-1), number(0)), "aggfinalmodify": number('r'), "aggmfinalmodify": number('r'),
			})
		}
	}
}

func pgOperator(b *builder) {
	for _, o := range directory.Operators() {
		isBinary := len(o.Args) == 2
		b.add(fields{
			"oid": number(o.OID), "oprname": text(o.Name), "oprnamespace": catalogSchema, "oprowner": superuser,
			"oprkind": choose(isBinary, number('b'), number('l')), "oprleft": choose(isBinary, number(o.Args[0]), number(0)),
			"oprright": number(o.Args[len(o.Args)-1]), "oprresult": number(o.Result),
		})
	}
}

var castContexts = [...]byte{builtin.Implicit: 'i', builtin.Assignment: 'a', builtin.Explicit: 'e'}

func pgCast(b *builder) {
	for i, c := range builtin.Casts() {
		b.add(fields{
			"oid": number(firstCastOID + i), "castsource": number(c.From), "casttarget": number(c.To),
			"castcontext": number(castContexts[c.Context]), "castmethod": choose(c.Call.Relabel, number('b'), number('i')),
		})
	}
}

func pgOpclass(b *builder) {
	for _, t := range types.All() {
		if class := directory.FactsOf(t).OperatorClass; class.Name == t.Name+"_ops" || class.Name == "array_ops" && t.OID == types.Int4Array {
			b.add(fields{
				"oid": number(class.OID), "opcmethod": number(directory.BTreeOID), "opcname": text(class.Name), "opcnamespace": catalogSchema,
				"opcowner": superuser, "opcintype": choose(t.OID == types.Int4Array, number(types.AnyArray), number(t.OID)), "opcdefault": yes,
			})
		}
	}
}

// pgAm has the names of PostgreSQL's default access methods, which tools take to mean an ordinary table or index.
func pgAm(b *builder) {
	b.add(fields{"oid": number(directory.HeapOID), "amname": text("heap"), "amtype": number('t')})
	b.add(fields{"oid": number(directory.BTreeOID), "amname": text("btree"), "amtype": number('i')})
}

func pgLanguage(b *builder) {
	b.add(fields{"oid": number(internalLanguageOID), "lanname": text("internal"), "lanowner": superuser})
}

func pgCollation(b *builder) {
	for _, c := range directory.Collations {
		isDefault := c.OID == directory.DefaultCollationOID
		b.add(fields{
			"oid": number(c.OID), "collname": text(c.Name), "collnamespace": catalogSchema, "collowner": superuser,
			"collprovider": choose(isDefault, number('d'), number('c')), "collisdeterministic": yes, "collencoding": number(-1),
			"collcollate": only(!isDefault, text(c.Name)), "collctype": only(!isDefault, text(c.Name)),
		})
	}
}

func pgTablespace(b *builder) {
	b.add(fields{"oid": number(directory.TablespaceOID), "spcname": text("pg_default"), "spcowner": superuser})
}

func pgExtension(b *builder) {
	b.add(fields{
		"oid": number(directory.ExtensionOID), "extname": text(directory.LedgerSchema), "extowner": superuser,
		"extnamespace": catalogSchema, "extversion": text("1.0"),
	})
}
