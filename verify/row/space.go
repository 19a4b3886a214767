package row

import (
	"bytes"
	"errors"
	"math"

	"github.com/glassdb/glassdb/verify/codec"
)

// The first byte of a ledger key, as in verify.Space.
const (
	catalogSpace = iota
	rowSpace
	indexSpace
)

// The kinds of catalog entry that verifiers read. The SQL layer owns all others.
const (
	// TableKind entries hold a Table.
	TableKind = 't'
	// SignerKind entries hold the name of the role that a public key may sign for.
	SignerKind = 'k'
)

// CatalogKey returns the key of a catalog entry: the byte 0, the kind, and each name in bytea's key form.
func CatalogKey(kind byte, names ...string) []byte {
	key := []byte{catalogSpace, kind}
	for _, name := range names {
		key = appendBytesKey(key, []byte(name))
	}
	return key
}

// ParseCatalogKey undoes CatalogKey.
func ParseCatalogKey(key []byte) (kind byte, names []string, err error) {
	r := codec.NewReader(key)
	space, kind := r.Byte(), r.Byte()
	for r.Len() > 0 {
		names = append(names, string(appendKeyCell(nil, r, keyType{form: bytesForm}, -1, r.Byte())))
	}
	if space != catalogSpace || r.End() != nil || !bytes.Equal(key, CatalogKey(kind, names...)) {
		return 0, nil, errors.New("a catalog key is malformed")
	}
	return kind, names, nil
}

// TableKey returns the catalog key of a table's description.
func TableKey(schema, name string) []byte { return CatalogKey(TableKind, schema, name) }

// SignerKey returns the catalog key that registers a public key.
func SignerKey(publicKey [32]byte) []byte { return CatalogKey(SignerKind, string(publicKey[:])) }

// RowPrefix returns what every key of a table starts with.
func RowPrefix(table uint32) []byte { return appendPrefix(make([]byte, 0, 6), rowSpace, table) }

// IndexPrefix returns what every key of an index starts with.
func IndexPrefix(index uint32) []byte { return appendPrefix(make([]byte, 0, 6), indexSpace, index) }

func appendPrefix(dst []byte, space byte, id uint32) []byte {
	return AppendIntKey(append(dst, space), int64(id))
}

// ObjectOf returns the ID of the table or index that a key belongs to.
func ObjectOf(key []byte) (uint32, bool) {
	id, _, ok := splitPrefix(key)
	return id, ok
}

func splitPrefix(key []byte) (id uint32, rest []byte, ok bool) {
	if len(key) < 2 || (key[0] != rowSpace && key[0] != indexSpace) {
		return 0, nil, false
	}
	size := int(key[1]) - markZero
	if size < 0 || size > 8 || len(key) < 2+size || (size > 0 && key[2] == 0) {
		return 0, nil, false
	}
	n := bigEndian(key[2 : 2+size])
	return uint32(n), key[2+size:], n <= math.MaxUint32
}
