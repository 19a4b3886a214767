package ledger

import (
	"fmt"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

// Damage says where stored data is not what its history gives. It wraps ErrCorrupt.
type Damage struct {
	Shard  int
	Block  uint64
	Key    []byte        // nil if the damage is not in one key's versions
	Table  *verify.Table // that Key is a row of, if that is known
	Reason string
}

func (d *Damage) Error() string {
	place := fmt.Sprintf("shard %d, block %d", d.Shard, d.Block)
	if d.Key != nil {
		place += fmt.Sprintf(", key %x", d.Key)
	}
	return fmt.Sprintf("%s: %s: %s", ErrCorrupt, place, d.Reason)
}

func (d *Damage) Unwrap() error { return ErrCorrupt }

// NameTable sets Table, if it can, from a shard's catalog and from a block that is not in it yet, which may be nil.
func (d *Damage) NameTable(s *Shard, next *Block) {
	id, ok := row.ObjectOf(d.Key)
	if !ok || verify.SpaceOf(d.Key) != verify.RowSpace {
		return
	}
	consider := func(key, value []byte) {
		kind, names, _ := row.ParseCatalogKey(key)
		if kind != row.TableKind || len(names) != 2 {
			return
		}
		if table, err := row.DecodeTable(value); err == nil && table.ID == id {
			d.Table = &verify.Table{Name: verify.TableName{Schema: names[0], Name: names[1]}, Table: table}
		}
	}
	catalog := s.Scan(verify.Span{Start: []byte{byte(verify.CatalogSpace)}, End: []byte{byte(verify.RowSpace)}}, Cut{Block: d.Block, Time: verify.Forever}, false)
	defer catalog.Close()
	for catalog.Next() {
		consider(catalog.Key, catalog.Value)
	}
	if next != nil {
		for _, p := range placeWrites(next.Txs) {
			consider(p.write.Key, p.write.Value)
		}
	}
}
