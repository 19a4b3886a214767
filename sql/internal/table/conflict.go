package table

import (
	"fmt"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify/row"
)

// DescribeConflict returns the 40001 error for a conflict, naming its table and key.
func DescribeConflict(c *catalog.Catalog, env *types.Env, conflict *txn.ConflictError) *sqlerr.Error {
	e := sqlerr.New(sqlerr.SerializationFailure, "could not serialize access due to concurrent update").
		WithHint("The transaction might succeed if retried.")
	if _, names, err := row.ParseCatalogKey(conflict.Key); err == nil {
		e.Message += fmt.Sprintf(` of the definition of "%s"`, strings.ToValidUTF8(strings.Join(names, "."), "?"))
		return e
	}
	id, ok := row.ObjectOf(conflict.Key)
	if !ok || c == nil {
		return e
	}
	r, _ := c.TableOfKeyRange(id)
	if r == nil {
		return e
	}
	about(r, e).Message += fmt.Sprintf(` of table "%s"`, r.Name)
	if key := describeStoredKey(env, r, id, conflict.Key); key != "" {
		e.Message += ", key " + key
		return e.WithDetail(`Key %s of table "%s" was changed by another transaction.`, key, r.Name)
	}
	return e
}

// describeStoredKey spells the key of a row or an index entry, which lies under id. It is empty for a hidden key.
func describeStoredKey(env *types.Env, r *catalog.Relation, id uint32, key []byte) string {
	keyed := *r.Stored
	for _, index := range r.Stored.Indexes {
		if index.ID == id {
			keyed.Key = index.Columns
		}
	}
	cells, _ := keyed.DecodeBound(key)
	values := make([]types.Value, len(cells))
	for i, cell := range cells {
		var err error
		if values[i], err = types.ParseBinary(types.Of(r.Columns[keyed.Key[i]].TypeOID), cell); err != nil {
			return ""
		}
	}
	if len(values) == 0 {
		return ""
	}
	return describeKey(env, r, keyed.Key[:len(values)], values, types.QuoteIdent)
}
