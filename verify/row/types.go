package row

// OID is a PostgreSQL type OID.
type OID = uint32

// keyForm is a way of encoding cells in keys. Types that compare alike share one.
type keyForm byte

const (
	noForm       keyForm = iota
	signedForm           // a big-endian integer
	unsignedForm         // the same, never negative
	textForm
	bytesForm
	uuidForm
	// The forms from here on give one key to cells that differ, such as 1.0 and 1.00.
	floatForm
	paddedForm
	numericForm
	intervalForm
	arrayForm
)

// keyType says how a type's cells become keys.
type keyType struct {
	form    keyForm
	size    int // of a cell, if fixed
	element OID // of an array
}

// exact reports whether a cell can be had back, byte for byte, from its key.
func (t keyType) exact() bool { return t.form < floatForm }

var keyTypes = func() map[OID]keyType {
	types := map[OID]keyType{}
	for _, t := range []struct {
		oid, array OID
		form       keyForm
		size       int
	}{
		{16, 1000, unsignedForm, 1},    // bool
		{17, 1001, bytesForm, 0},       // bytea
		{18, 1002, unsignedForm, 1},    // "char"
		{19, 1003, textForm, 0},        // name
		{20, 1016, signedForm, 8},      // int8
		{21, 1005, signedForm, 2},      // int2
		{23, 1007, signedForm, 4},      // int4
		{24, 1008, unsignedForm, 4},    // regproc
		{25, 1009, textForm, 0},        // text
		{26, 1028, unsignedForm, 4},    // oid
		{700, 1021, floatForm, 4},      // float4
		{701, 1022, floatForm, 8},      // float8
		{1042, 1014, paddedForm, 0},    // char
		{1043, 1015, textForm, 0},      // varchar
		{1082, 1182, signedForm, 4},    // date
		{1083, 1183, signedForm, 8},    // time
		{1114, 1115, signedForm, 8},    // timestamp
		{1184, 1185, signedForm, 8},    // timestamptz
		{1186, 1187, intervalForm, 16}, // interval
		{1700, 1231, numericForm, 0},   // numeric
		{2202, 2207, unsignedForm, 4},  // regprocedure
		{2203, 2208, unsignedForm, 4},  // regoper
		{2204, 2209, unsignedForm, 4},  // regoperator
		{2205, 2210, unsignedForm, 4},  // regclass
		{2206, 2211, unsignedForm, 4},  // regtype
		{2950, 2951, uuidForm, 16},     // uuid
		{4089, 4090, unsignedForm, 4},  // regnamespace
		{4096, 4097, unsignedForm, 4},  // regrole
	} {
		types[t.oid] = keyType{form: t.form, size: t.size}
		types[t.array] = keyType{form: arrayForm, element: t.oid}
	}
	return types
}()

// CanKey reports whether a column of a type can be part of a key or an index.
func CanKey(t OID) bool { return keyTypes[t].form != noForm }
