package catalog

import (
	"bytes"
	"encoding/json"
	"strconv"

	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// The kinds of catalog key; the package comment says what each holds.
const (
	roleEntry      = 'a'
	relationEntry  = 'r'
	schemaEntry    = 's'
	storedEntry    = 't'
	usedEntry      = 'u'
	lastOwnerEntry = 'x'
)

// entryFormat is the first byte of every value of this package. JSON follows it, unless the key alone says everything.
const entryFormat = 1

// bareEntry is the value of a key that says everything by being there.
var bareEntry = []byte{entryFormat}

func relationKey(schema, name string) []byte { return row.CatalogKey(relationEntry, schema, name) }
func schemaKey(name string) []byte           { return row.CatalogKey(schemaEntry, name) }
func roleKey(name string) []byte             { return row.CatalogKey(roleEntry, name) }

func oidKey(kind byte, oid uint32) []byte {
	return row.CatalogKey(kind, strconv.FormatUint(uint64(oid), 10))
}

var publicSchemaKey = schemaKey(PublicSchema)

// wholeCatalog holds every catalog key.
var wholeCatalog = verify.Span{Start: []byte{byte(verify.CatalogSpace)}, End: []byte{byte(verify.CatalogSpace) + 1}}

// relationRecord is the value under a relation's key.
type relationRecord struct {
	*Relation
	FormerTables [][]byte `json:"former,omitempty"`
}

// record is what an entry can hold.
type record interface {
	relationRecord | Schema | Role | uint32
}

// encodeEntry is deterministic, since records hold no maps.
func encodeEntry[T record](value *T) []byte {
	encoded, err := json.Marshal(value)
	if err != nil {
		panic("catalog: an entry cannot be encoded: " + err.Error())
	}
	return append([]byte{entryFormat}, encoded...)
}

func decodeEntry[T record](value []byte, into *T) error {
	if len(value) == 0 {
		return damaged("an entry is empty")
	}
	if value[0] != entryFormat {
		return sqlerr.New(sqlerr.FeatureNotSupported, "the catalog has an entry of format %d, which this version cannot read", value[0])
	}
	decoder := json.NewDecoder(bytes.NewReader(value[1:]))
	decoder.DisallowUnknownFields()
	if err := decoder.Decode(into); err != nil {
		return damaged(err.Error())
	}
	return nil
}

func damaged(reason string) error {
	return sqlerr.New(sqlerr.DataCorrupted, "the catalog is damaged: %s", reason)
}

// encode fills in r's entries, and all else that is derived from its exported fields.
func (r *Relation) encode() {
	rec := relationRecord{Relation: r}
	for _, former := range r.Former {
		rec.FormerTables = append(rec.FormerTables, former.Encode())
	}
	r.encoded = encodeEntry(&rec)
	if r.Kind == KindTable {
		r.describe()
		r.encodedStored = r.Stored.Encode()
	}
	r.link()
}

// decodeRelation keeps value and stored, which is the value under the relation's row.TableKey, if any.
func decodeRelation(name relationName, value, stored []byte) (*Relation, error) {
	r := &Relation{Schema: name.schema, Name: name.name, encoded: value, encodedStored: stored}
	rec := relationRecord{Relation: r}
	err := decodeEntry(value, &rec)
	if err != nil {
		return nil, err
	}
	for _, encoded := range rec.FormerTables {
		former, err := row.DecodeTable(encoded)
		if err != nil {
			return nil, damaged(err.Error())
		}
		r.Former = append(r.Former, former)
	}
	if r.Kind == KindTable {
		if r.Stored, err = row.DecodeTable(stored); err != nil {
			return nil, damaged(err.Error())
		}
	}
	if !r.isWellFormed() {
		return nil, damaged("the definition of " + strconv.Quote(r.Name) + " contradicts itself")
	}
	if r.Kind == KindTable {
		for slot := range r.Columns {
			r.Columns[slot].Missing = r.Stored.Columns[slot].Missing
		}
	}
	r.link()
	return r, nil
}

// isWellFormed reports whether a decoded relation has the parts that its kind needs, and agrees with what verifiers see.
func (r *Relation) isWellFormed() bool {
	if r.Kind != KindTable {
		return len(r.Indexes) == 0 && len(r.Constraints) == 0 &&
			(r.Kind == KindView && r.View != nil || r.Kind == KindSequence && r.Sequence != nil)
	}
	if len(r.Stored.Columns) != len(r.Columns) {
		return false
	}
	for _, index := range r.Indexes {
		if index == nil || !r.hasSlots(index.Columns) {
			return false
		}
	}
	for _, support := range r.Supports {
		if !r.hasSlots(support.Columns) {
			return false
		}
	}
	for _, c := range r.Constraints {
		if c == nil || !r.hasSlots(c.Columns) || c.Kind == Check && c.Check == nil || c.Kind == ForeignKey && c.References == nil {
			return false
		}
	}
	derived := r.Clone()
	for slot := range derived.Columns {
		derived.Columns[slot].Missing = r.Stored.Columns[slot].Missing
	}
	derived.describe()
	return bytes.Equal(derived.Stored.Encode(), r.encodedStored)
}

func (r *Relation) hasSlots(slots []int) bool {
	for _, slot := range slots {
		if slot < 0 || slot >= len(r.Columns) {
			return false
		}
	}
	return true
}
