package types

import (
	"cmp"
	"slices"
	"strings"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// The values of pg_type.typcategory.
const (
	CategoryArray    = 'A'
	CategoryBool     = 'B'
	CategoryDateTime = 'D'
	CategoryNumeric  = 'N'
	CategoryPseudo   = 'P'
	CategoryString   = 'S'
	CategoryTimespan = 'T'
	CategoryUser     = 'U'
	CategoryUnknown  = 'X'
	CategoryInternal = 'Z'
)

// TypeInfo describes a type, as pg_type does.
type TypeInfo struct {
	OID       OID
	Name      string // as in pg_type: int4, _int4
	SQLName   string // as in messages: integer, integer[]
	Length    int16  // -1 if it varies
	Category  byte
	Preferred bool
	Elem      OID // of an array, int2vector or oidvector
	Array     OID
	codec
}

var (
	all    []*TypeInfo
	byOID  []*TypeInfo
	byName = map[string]*TypeInfo{}
)

func init() {
	define := func(oid, array OID, name, sqlName string, length int16, category byte, c codec) {
		all = append(all, &TypeInfo{
			OID: oid, Array: array, Name: name, SQLName: cmp.Or(sqlName, name), Length: length, Category: category, codec: c,
			Preferred: slices.Contains([]OID{Bool, Text, Oid, Float8, TimestampTZ, Interval}, oid),
		})
	}
	define(Bool, BoolArray, "bool", "boolean", 1, CategoryBool, boolCodec())
	define(Int2, Int2Array, "int2", "smallint", 2, CategoryNumeric, int2Codec())
	define(Int4, Int4Array, "int4", "integer", 4, CategoryNumeric, int4Codec())
	define(Int8, Int8Array, "int8", "bigint", 8, CategoryNumeric, int8Codec())
	define(Float4, Float4Array, "float4", "real", 4, CategoryNumeric, float4Codec())
	define(Float8, Float8Array, "float8", "double precision", 8, CategoryNumeric, float8Codec())
	define(Numeric, NumericArray, "numeric", "", -1, CategoryNumeric, numericCodec())
	define(Text, TextArray, "text", "", -1, CategoryString, textCodec())
	define(Varchar, VarcharArray, "varchar", "character varying", -1, CategoryString, textCodec())
	define(BPChar, BPCharArray, "bpchar", "character", -1, CategoryString, bpcharCodec())
	define(Name, NameArray, "name", "", 64, CategoryString, nameCodec())
	define(Char, CharArray, "char", `"char"`, 1, CategoryInternal, charCodec())
	define(Bytea, ByteaArray, "bytea", "", -1, CategoryUser, byteaCodec())
	define(UUID, UUIDArray, "uuid", "", 16, CategoryUser, uuidCodec())
	define(Date, DateArray, "date", "", 4, CategoryDateTime, dateCodec())
	define(Time, TimeArray, "time", "time without time zone", 8, CategoryDateTime, timeCodec())
	define(Timestamp, TimestampArray, "timestamp", "timestamp without time zone", 8, CategoryDateTime, timestampCodec(false))
	define(TimestampTZ, TimestampTZArray, "timestamptz", "timestamp with time zone", 8, CategoryDateTime, timestampCodec(true))
	define(Interval, IntervalArray, "interval", "", 16, CategoryTimespan, intervalCodec())
	define(JSON, JSONArray, "json", "", -1, CategoryUser, jsonCodec())
	define(JSONB, JSONBArray, "jsonb", "", -1, CategoryUser, jsonbCodec())

	define(Oid, OidArray, "oid", "", 4, CategoryNumeric, oidCodec("oid"))
	define(XID, 1011, "xid", "", 4, CategoryUser, oidCodec("xid"))
	define(CID, 1012, "cid", "", 4, CategoryUser, oidCodec("cid"))
	for _, reg := range regTypes {
		define(reg.oid, reg.array, reg.name, "", 4, CategoryNumeric, regCodec(reg.oid))
	}
	define(Int2Vector, 1006, "int2vector", "", -1, CategoryArray, vectorCodec(Int2, int2Codec()))
	define(OidVector, 1013, "oidvector", "", -1, CategoryArray, vectorCodec(Oid, oidCodec("oid")))
	define(ACLItem, ACLItemArray, "aclitem", "", 12, CategoryUser, textCodec())
	define(PgNodeTree, 0, "pg_node_tree", "", -1, CategoryInternal, textCodec())
	define(PgLSN, 3221, "pg_lsn", "", 8, CategoryUser, lsnCodec())

	define(Unknown, 0, "unknown", "", -2, CategoryUnknown, textCodec())
	define(Record, RecordArray, "record", "", -1, CategoryPseudo, recordCodec())
	define(CString, 1263, "cstring", "", -2, CategoryPseudo, textCodec())
	define(Void, 0, "void", "", 4, CategoryPseudo, voidCodec())
	define(Any, 0, "any", `"any"`, 4, CategoryPseudo, pseudoCodec("any"))
	define(AnyArray, 0, "anyarray", "", -1, CategoryPseudo, pseudoCodec("anyarray"))
	define(Internal, 0, "internal", "", 8, CategoryPseudo, pseudoCodec("internal"))
	define(AnyElement, 0, "anyelement", "", 4, CategoryPseudo, pseudoCodec("anyelement"))
	define(AnyNonArray, 0, "anynonarray", "", 4, CategoryPseudo, pseudoCodec("anynonarray"))
	define(AnyCompatible, 0, "anycompatible", "", 4, CategoryPseudo, pseudoCodec("anycompatible"))
	define(AnyCompatibleArray, 0, "anycompatiblearray", "", -1, CategoryPseudo, pseudoCodec("anycompatiblearray"))

	for _, element := range all {
		if element.Array != 0 {
			define(element.Array, 0, "_"+element.Name, element.SQLName+"[]", -1, CategoryArray, arrayCodec(element.OID, element.codec))
			all[len(all)-1].Elem = element.OID
		}
	}
	slices.SortFunc(all, func(a, b *TypeInfo) int { return cmp.Compare(a.OID, b.OID) })
	byOID = make([]*TypeInfo, all[len(all)-1].OID+1)
	for _, t := range all {
		byOID[t.OID], byName[t.Name] = t, t
		if t.decode == nil {
			t.decode = t.receive
		}
	}
	byOID[Int2Vector].Elem, byOID[OidVector].Elem = Int2, Oid
	byOID[RecordArray].Category = CategoryPseudo
}

// Info describes a type, or returns nil if there is no such type.
func Info(oid OID) *TypeInfo {
	if int(oid) >= len(byOID) {
		return nil
	}
	return byOID[oid]
}

// All lists the types by OID. The caller must not change the list.
func All() []*TypeInfo { return all }

// ByName finds a type by its name in pg_type, or returns nil.
func ByName(name string) *TypeInfo { return byName[name] }

// outsideDialect lists PostgreSQL's other types.
var outsideDialect = strings.Fields(`bit varbit timetz money inet cidr macaddr macaddr8 xml tsvector tsquery jsonpath
	point line lseg box path polygon circle tid xid8 refcursor txid_snapshot pg_snapshot
	int4range int8range numrange tsrange tstzrange daterange
	int4multirange int8multirange nummultirange tsmultirange tstzmultirange datemultirange`)

// Lookup is ByName with the error for a name that it does not know: 0A000 for PostgreSQL's other types, else 42704.
func Lookup(name string) (*TypeInfo, error) {
	if t := byName[name]; t != nil {
		return t, nil
	}
	if slices.Contains(outsideDialect, strings.TrimPrefix(name, "_")) {
		return nil, sqlerr.Unsupported("type " + name)
	}
	return nil, sqlerr.New(sqlerr.UndefinedObject, `type "%s" does not exist`, name)
}

// ElemOf returns the element type of an array type, int2vector or oidvector, and 0 for any other type.
func ElemOf(oid OID) OID {
	if t := Info(oid); t != nil {
		return t.Elem
	}
	return 0
}

// ArrayOf returns the type of arrays of a type, or 0 if there is none.
func ArrayOf(oid OID) OID {
	if t := Info(oid); t != nil {
		return t.Array
	}
	return 0
}

// CategoryOf returns a type's category, or 0 if there is no such type.
func CategoryOf(oid OID) byte {
	if t := Info(oid); t != nil {
		return t.Category
	}
	return 0
}

// NameOf returns a type's name as messages give it.
func NameOf(oid OID) string {
	if t := Info(oid); t != nil {
		return t.SQLName
	}
	return "???"
}

// Collatable reports whether COLLATE applies to a type.
func Collatable(oid OID) bool {
	return CategoryOf(cmp.Or(ElemOf(oid), oid)) == CategoryString || oid == PgNodeTree
}

// SameOrder reports whether values of two types can be compared and hashed with each other as they are.
func SameOrder(a, b OID) bool { return orderFamily(a) == orderFamily(b) }

func orderFamily(oid OID) OID {
	switch {
	case oid == Int2 || oid == Int4:
		return Int8
	case oid == Float4:
		return Float8
	case oid == Varchar || oid == Name:
		return Text
	case IsReg(oid):
		return Oid
	}
	return oid
}
