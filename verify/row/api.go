// Package row is the stored form of keys, rows and table descriptions.
//
// A cell is one column's value in PostgreSQL's binary (send) format. A nil cell is NULL; an empty one is not nil.
package row

// OID is a PostgreSQL type OID.
type OID = uint32

// Column describes a column. Its place in Table.Columns is its slot in rows, for good; a dropped column keeps its slot.
type Column struct {
	Name    string
	Type    OID
	Mod     int32 // PostgreSQL's typmod, -1 for none
	NotNull bool
	Dropped bool
	Missing []byte // the cell of rows written before the column was added
}

// Index describes a secondary index.
type Index struct {
	ID      uint32
	Unique  bool
	Columns []int // slots
}

// Table is what a verifier must know of a table. It is stored under TableKey(schema, name).
type Table struct {
	ID         uint32 // names the table's key range; a new primary key takes a new ID
	Columns    []Column
	Key        []int // slots; none means a hidden key, which is any bytes not starting with 0xFF
	Indexes    []Index
	AppendOnly bool
	SignedOnly bool
}

func (t *Table) Encode() []byte          { panic("pending") }
func DecodeTable([]byte) (*Table, error) { panic("pending") }

// Catalog keys are the byte 0, a kind, and names. Kinds 't' and 'k' are read by verifiers; the SQL layer owns all others.
func CatalogKey(kind byte, names ...string) []byte                      { panic("pending") }
func ParseCatalogKey(key []byte) (kind byte, names []string, err error) { panic("pending") }
func TableKey(schema, name string) []byte                               { panic("pending") }

// SignerKey is the catalog key whose value is the name of the role that a public key may sign for.
func SignerKey(publicKey [32]byte) []byte { panic("pending") }

// RowPrefix and IndexPrefix begin every key of a table or an index. ObjectOf returns the ID in such a key.
func RowPrefix(table uint32) []byte      { panic("pending") }
func IndexPrefix(index uint32) []byte    { panic("pending") }
func ObjectOf(key []byte) (uint32, bool) { panic("pending") }

// AppendKey appends a cell's order-preserving form, NULL last. Cells that SQL holds equal have one form,
// and int2, int4 and int8 share theirs. It fails for a malformed cell or a type that CanKey refuses.
func AppendKey(dst []byte, t OID, cell []byte) ([]byte, error) { panic("pending") }
func AppendIntKey(dst []byte, n int64) []byte                  { panic("pending") }
func CanKey(t OID) bool                                        { panic("pending") }

// After returns the least bound above every key that starts with prefix, which must end at a column's end.
func After(prefix []byte) []byte { panic("pending") }

// AppendRowKey appends the ledger key of a row of a table with a primary key; cells has one entry a slot.
func (t *Table) AppendRowKey(dst []byte, cells [][]byte) ([]byte, error) { panic("pending") }

// AppendRowValue appends the stored value of a row.
func (t *Table) AppendRowValue(dst []byte, cells [][]byte) []byte { panic("pending") }

// DecodeRow returns a row's cells, one a slot. A nil value (a deletion) gives the key's cells alone.
func (t *Table) DecodeRow(key, value []byte) ([][]byte, error) { panic("pending") }

// Decoder decodes rows with no allocation; the cells are valid until the next call. Only wanted slots are filled (nil: all).
type Decoder struct{}

func (t *Table) NewDecoder(wanted []bool) *Decoder            { panic("pending") }
func (d *Decoder) Decode(key, value []byte) ([][]byte, error) { panic("pending") }

// IndexEntry returns the entry that an index holds for a row. Its key is the index prefix and the indexed cells, then,
// unless the index is unique and no cell is NULL, the row's key. Its value is always the row's ledger key.
func (t *Table) IndexEntry(index Index, rowKey []byte, cells [][]byte) (key, value []byte, err error) {
	panic("pending")
}
