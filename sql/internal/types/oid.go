package types

// OID is a PostgreSQL type OID.
type OID = uint32

// Type is a type with its modifier, as in PostgreSQL (-1 for none).
type Type struct {
	OID OID
	Mod int32
}

// Of returns a type with no modifier.
func Of(oid OID) Type { return Type{OID: oid, Mod: -1} }

// The base types.
const (
	Bool         OID = 16
	Bytea        OID = 17
	Char         OID = 18 // the one-byte "char" of catalogs; SQL's char(n) is BPChar
	Name         OID = 19
	Int8         OID = 20
	Int2         OID = 21
	Int2Vector   OID = 22
	Int4         OID = 23
	RegProc      OID = 24
	Text         OID = 25
	Oid          OID = 26
	XID          OID = 28
	CID          OID = 29
	OidVector    OID = 30
	JSON         OID = 114
	PgNodeTree   OID = 194
	Float4       OID = 700
	Float8       OID = 701
	ACLItem      OID = 1033
	BPChar       OID = 1042
	Varchar      OID = 1043
	Date         OID = 1082
	Time         OID = 1083
	Timestamp    OID = 1114
	TimestampTZ  OID = 1184
	Interval     OID = 1186
	Numeric      OID = 1700
	RegProcedure OID = 2202
	RegOper      OID = 2203
	RegOperator  OID = 2204
	RegClass     OID = 2205
	RegType      OID = 2206
	UUID         OID = 2950
	PgLSN        OID = 3220
	RegConfig    OID = 3734
	RegDict      OID = 3769
	JSONB        OID = 3802
	RegNamespace OID = 4089
	RegRole      OID = 4096
	RegCollation OID = 4191
)

// The pseudo-types.
const (
	Unknown            OID = 705
	Record             OID = 2249
	CString            OID = 2275
	Any                OID = 2276
	AnyArray           OID = 2277
	Void               OID = 2278
	Internal           OID = 2281
	AnyElement         OID = 2283
	AnyNonArray        OID = 2776
	AnyCompatible      OID = 5077
	AnyCompatibleArray OID = 5078
)

// The array types that code names. ArrayOf gives the others.
const (
	JSONArray        OID = 199
	BoolArray        OID = 1000
	ByteaArray       OID = 1001
	CharArray        OID = 1002
	NameArray        OID = 1003
	Int2Array        OID = 1005
	Int4Array        OID = 1007
	TextArray        OID = 1009
	BPCharArray      OID = 1014
	VarcharArray     OID = 1015
	Int8Array        OID = 1016
	Float4Array      OID = 1021
	Float8Array      OID = 1022
	OidArray         OID = 1028
	ACLItemArray     OID = 1034
	TimestampArray   OID = 1115
	DateArray        OID = 1182
	TimeArray        OID = 1183
	TimestampTZArray OID = 1185
	IntervalArray    OID = 1187
	NumericArray     OID = 1231
	RegTypeArray     OID = 2211
	RecordArray      OID = 2287
	UUIDArray        OID = 2951
	JSONBArray       OID = 3807
)
