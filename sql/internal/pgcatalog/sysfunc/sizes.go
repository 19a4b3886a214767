package sysfunc

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/pgcatalog/directory"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

func init() {
	relation := signature{types.RegClass}
	define("pg_relation_size", types.Int8, sizeOf(ownKeys), relation, signature{types.RegClass, types.Text})
	define("pg_table_size", types.Int8, sizeOf(ownKeys), relation)
	define("pg_indexes_size", types.Int8, sizeOf(indexKeys), relation)
	define("pg_total_relation_size", types.Int8, sizeOf(ownKeys, indexKeys), relation)
	for _, t := range []types.OID{types.Name, types.Oid} {
		define("pg_database_size", types.Int8, func(d directory.Directory, args []types.Value) (types.Value, error) {
			if found, err := isDatabase(d, argument{args[0], t == types.Name}); !found {
				return types.Null, err
			}
			return diskSize(d, args)
		}, signature{t})
		define("pg_tablespace_size", types.Int8, diskSize, signature{t})
	}
	define("pg_size_pretty", types.Text, func(_ directory.Directory, args []types.Value) (types.Value, error) {
		return types.NewText(prettySize(args[0].Int())), nil
	}, signature{types.Int8})
	define("pg_size_pretty", types.Text, prettyNumericSize, signature{types.Numeric})
	define("pg_size_bytes", types.Int8, sizeBytes, signature{types.Text})
}

// ownKeys returns the prefix of a table's rows or of an index's entries. A primary key has none: it is the rows' order.
func ownKeys(r *catalog.Relation) [][]byte {
	switch {
	case r.Stored != nil:
		return [][]byte{row.RowPrefix(r.Stored.ID)}
	case r.Index != nil && !r.Index.Primary:
		return [][]byte{row.IndexPrefix(r.Index.ID)}
	}
	return nil
}

func indexKeys(r *catalog.Relation) (prefixes [][]byte) {
	for _, index := range r.Indexes {
		if !index.Primary {
			prefixes = append(prefixes, row.IndexPrefix(index.ID))
		}
	}
	return prefixes
}

// sizeOf measures the bytes of the live keys and values. A table's history and tree share files with all the others'.
func sizeOf(parts ...func(*catalog.Relation) [][]byte) body {
	return func(d directory.Directory, args []types.Value) (types.Value, error) {
		r := d.RelationByOID(oid(args[0]))
		if r == nil {
			return types.Null, nil
		}
		var total int64
		if len(args) > 1 && args[1].Text() != "main" { // there is no other fork
			return types.NewInt(0), nil
		}
		for _, part := range parts {
			for _, prefix := range part(r) {
				size, err := measure(d, verify.Span{Start: prefix, End: row.After(prefix)})
				if total += size; err != nil {
					return types.Null, err
				}
			}
		}
		return types.NewInt(total), nil
	}
}

func measure(d directory.Directory, span verify.Span) (size int64, err error) {
	entries := d.Context.Reader.Scan(d.Context.Ctx, span, false)
	defer entries.Close()
	for err == nil && entries.Next() {
		size += int64(len(entries.Key()) + len(entries.Value()))
		err = d.Context.Interrupted()
	}
	return size, cmp.Or(err, entries.Err())
}

// diskSize is what this node's folder takes. A proxy has none.
func diskSize(d directory.Directory, _ []types.Value) (types.Value, error) {
	status, knows := d.Context.Store.(txn.Status)
	if !knows {
		return types.Null, nil
	}
	storage, err := status.Storage(d.Context.Ctx)
	return types.NewInt(storage.DiskBytes), err
}

var sizeUnits = []string{"bytes", "kB", "MB", "GB", "TB", "PB"}

// prettySize uses the first unit in which the size rounds to less than 10,240.
func prettySize(size int64) string {
	const limit = 10 << 10
	if -limit < size && size < limit {
		return fmt.Sprintf("%d bytes", size)
	}
	halves, units := size/512, sizeUnits[1:]
	for len(units) > 1 && max(halves, -halves) >= 2*limit-1 {
		halves, units = halves/1024, units[1:]
	}
	return fmt.Sprintf("%d %s", halves/2+halves%2, units[0])
}

func prettyNumericSize(_ directory.Directory, args []types.Value) (types.Value, error) {
	text := types.ToText(nil, types.Numeric, args[0])
	whole, _, _ := strings.Cut(text, ".")
	size, err := strconv.ParseInt(whole, 10, 64)
	if pretty := prettySize(size); err == nil && !strings.HasSuffix(pretty, "bytes") {
		return types.NewText(pretty), nil
	}
	return types.NewText(text + " bytes"), nil
}

var sizePattern = regexp.MustCompile(`^\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*([a-zA-Z]*)\s*$`)

func sizeBytes(_ directory.Directory, args []types.Value) (types.Value, error) {
	parts, unit := sizePattern.FindStringSubmatch(args[0].Text()), -1
	if parts != nil {
		unit = slices.IndexFunc(sizeUnits, func(name string) bool { return strings.EqualFold(name, cmp.Or(parts[2], "bytes")) })
	}
	if unit < 0 {
		return types.Null, sqlerr.New(sqlerr.InvalidParameterValue, `invalid size: "%s"`, args[0].Text())
	}
	count, _ := strconv.ParseFloat(parts[1], 64) // out of range, it is infinite
	size := math.Round(math.Ldexp(count, 10*unit))
	if math.Abs(size) >= math.MaxInt64 {
		return types.Null, sqlerr.New(sqlerr.NumericValueOutOfRange, "bigint out of range")
	}
	return types.NewInt(int64(size)), nil
}
