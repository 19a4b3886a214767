package row_test

import (
	"bytes"
	"cmp"
	"math"
	"math/big"
	"reflect"
	"slices"
	"testing"

	"github.com/jackc/pgx/v5/pgtype"

	"github.com/glassdb/glassdb/verify/row"
)

// cell encodes a value with pgx, so that the cells under test are those of another implementation.
func cell[T any](t testing.TB, oid row.OID, value T) []byte {
	t.Helper()
	encoded, err := pgtype.NewMap().Encode(oid, pgtype.BinaryFormatCode, value, []byte{})
	if err != nil {
		t.Fatal(err)
	}
	return encoded
}

func cells[T any](t testing.TB, oid row.OID, values ...T) [][]byte {
	t.Helper()
	var all [][]byte
	for _, v := range values {
		all = append(all, cell(t, oid, v))
	}
	return all
}

func numeric(n int64, exponent int32) pgtype.Numeric {
	return pgtype.Numeric{Int: big.NewInt(n), Exp: exponent, Valid: true}
}

func interval(months, days int32, micros int64) pgtype.Interval {
	return pgtype.Interval{Months: months, Days: days, Microseconds: micros, Valid: true}
}

// ascending lists, for each kind of key, cells in SQL's order.
func ascending(t testing.TB) map[row.OID][][]byte {
	one, two := int32(1), int32(2)
	return map[row.OID][][]byte{
		pgtype.BoolOID:   cells(t, pgtype.BoolOID, false, true),
		pgtype.Int2OID:   cells[int16](t, pgtype.Int2OID, math.MinInt16, -257, -256, -1, 0, 255, 256, math.MaxInt16),
		pgtype.Int8OID:   cells[int64](t, pgtype.Int8OID, math.MinInt64, -1<<32, -2, -1, 0, 1, 1<<56, math.MaxInt64),
		pgtype.OIDOID:    cells[uint32](t, pgtype.OIDOID, 0, 1<<31, math.MaxUint32),
		pgtype.Float8OID: cells(t, pgtype.Float8OID, math.Inf(-1), -1e300, -5e-324, 0, 5e-324, 1, math.Inf(1), math.NaN()),
		pgtype.Float4OID: cells[float32](t, pgtype.Float4OID, -3, -0.5, 0, 1e-40, 7),
		pgtype.TextOID:   cells(t, pgtype.TextOID, "", " ", "A", "a", "a\x01", "aa", "é", "\U0010ffff"),
		pgtype.BPCharOID: cells(t, pgtype.BPCharOID, "  ", "a  ", "a b", "ab "),
		pgtype.ByteaOID:  {{}, {0}, {0, 0}, {0, 1}, {0, 255}, {1}, {255}, {255, 0}},
		pgtype.UUIDOID:   cells(t, pgtype.UUIDOID, [16]byte{}, [16]byte{15: 1}, [16]byte{0: 255}),
		pgtype.NumericOID: cells(t, pgtype.NumericOID,
			pgtype.Numeric{InfinityModifier: pgtype.NegativeInfinity, Valid: true}, numeric(-1, 400), numeric(-10001, 0),
			numeric(-1, 4), numeric(-15, -1), numeric(-1, 0), numeric(-1, -300), numeric(0, 0), numeric(1, -300),
			numeric(9999, -4), numeric(1, 0), numeric(100000001, -8), numeric(9999, 0), numeric(1, 4), numeric(1, 400),
			pgtype.Numeric{InfinityModifier: pgtype.Infinity, Valid: true}, pgtype.Numeric{NaN: true, Valid: true}),
		pgtype.IntervalOID: cells(t, pgtype.IntervalOID,
			interval(math.MinInt32, 0, 0), interval(0, -1, 0), interval(0, 0, -1), interval(0, 0, 0), interval(0, 1, -1),
			interval(0, 29, 0), interval(1, 0, 0), interval(0, 0, math.MaxInt64), interval(math.MaxInt32, 0, 0)),
		pgtype.Int4ArrayOID: cells(t, pgtype.Int4ArrayOID, []*int32{}, []*int32{&one}, []*int32{&one, &two},
			[]*int32{&one, nil}, []*int32{&two}, []*int32{nil}),
	}
}

func keyed(types ...row.OID) *row.Table {
	table := &row.Table{ID: 16384}
	for slot, oid := range types {
		table.Columns, table.Key = append(table.Columns, row.Column{Name: "c", Type: oid, Mod: -1}), append(table.Key, slot)
	}
	return table
}

func TestKeysSortAsSQLDoesAndDecodeToTheirRow(t *testing.T) {
	for oid, values := range ascending(t) {
		table := keyed(oid, oid)
		var keys [][]byte
		for _, first := range values {
			for _, second := range values {
				want := [][]byte{first, second}
				key, err := table.AppendRowKey(nil, want)
				if err != nil {
					t.Fatalf("type %d: %v", oid, err)
				}
				got, err := table.DecodeRow(key, table.AppendRowValue(nil, want))
				if err != nil || !reflect.DeepEqual(got, want) {
					t.Errorf("type %d: %x came back as %x, %v", oid, want, got, err)
				}
				if _, err := table.DecodeRow(key, nil); err != nil {
					t.Errorf("type %d: the key of %x does not decode alone: %v", oid, want, err)
				}
				if len(keys) > 0 && bytes.Compare(keys[len(keys)-1], key) >= 0 {
					t.Errorf("type %d: %x is out of order", oid, want)
				}
				keys = append(keys, key)
			}
			prefix, _ := row.AppendKey(row.RowPrefix(table.ID), oid, first)
			inside := func(key []byte) bool {
				return bytes.Compare(prefix, key) <= 0 && bytes.Compare(key, row.After(prefix)) < 0
			}
			if slices.IndexFunc(keys, inside) != len(keys)-len(values) || !inside(keys[len(keys)-1]) {
				t.Errorf("type %d: the span of %x does not hold exactly its keys", oid, first)
			}
		}
	}
}

func TestEqualValuesShareAKey(t *testing.T) {
	for oid, pair := range map[row.OID][][]byte{
		pgtype.Float8OID:   cells(t, pgtype.Float8OID, 0, math.Copysign(0, -1)),
		pgtype.NumericOID:  cells(t, pgtype.NumericOID, numeric(1, 0), numeric(100000, -5)),
		pgtype.BPCharOID:   cells(t, pgtype.BPCharOID, "a", "a  "),
		pgtype.IntervalOID: cells(t, pgtype.IntervalOID, interval(1, 0, 0), interval(0, 29, 24*3600e6)),
	} {
		a, errA := row.AppendKey(nil, oid, pair[0])
		b, errB := row.AppendKey(nil, oid, pair[1])
		if cmp.Or(errA, errB) != nil || !bytes.Equal(a, b) {
			t.Errorf("type %d: keys %x and %x (%v, %v)", oid, a, b, errA, errB)
		}
	}
}

func TestOldRowsTakeTheColumnsOfToday(t *testing.T) {
	table := keyed(pgtype.TextOID)
	table.Columns = append(table.Columns, row.Column{Type: pgtype.TextOID}, row.Column{Type: pgtype.TextOID}, row.Column{Type: pgtype.TextOID})
	stored := [][]byte{[]byte("k"), []byte("dropped"), {}, nil}
	key, _ := table.AppendRowKey(nil, stored)
	value := table.AppendRowValue(nil, stored)
	table.Columns[1].Dropped = true
	table.Columns = append(table.Columns, row.Column{Type: pgtype.TextOID, Missing: []byte("default")})
	got, err := table.DecodeRow(key, value)
	if want := [][]byte{[]byte("k"), nil, {}, nil, []byte("default")}; err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, %v; want %q", got, err, want)
	}
}

func TestUniqueIndexEntriesCollideUnlessNull(t *testing.T) {
	table := keyed(pgtype.TextOID)
	table.Columns = append(table.Columns, row.Column{Type: pgtype.TextOID})
	for _, c := range []struct {
		unique, collide bool
		cell            []byte
	}{{true, true, []byte("x")}, {true, false, nil}, {false, false, []byte("x")}} {
		entry := func(id string) []byte {
			values := [][]byte{[]byte(id), c.cell}
			rowKey, _ := table.AppendRowKey(nil, values)
			key, value, err := table.IndexEntry(row.Index{ID: 7, Unique: c.unique, Columns: []int{1}}, rowKey, values)
			if err != nil || !bytes.Equal(value, rowKey) {
				t.Fatalf("the entry points at %x, %v", value, err)
			}
			return key
		}
		if bytes.Equal(entry("a"), entry("b")) != c.collide {
			t.Errorf("%+v: wrong", c)
		}
	}
}

func FuzzDecoders(f *testing.F) {
	for oid, values := range ascending(f) {
		table, both := keyed(oid, oid), [][]byte{values[0], values[len(values)-1]}
		key, _ := table.AppendRowKey(nil, both)
		f.Add(table.Encode(), key, table.AppendRowValue(nil, both))
	}
	f.Add([]byte{}, row.TableKey("public", "a\x00b"), []byte{})
	f.Fuzz(func(t *testing.T, description, key, value []byte) {
		if kind, names, err := row.ParseCatalogKey(key); err == nil && !bytes.Equal(row.CatalogKey(kind, names...), key) {
			t.Errorf("the catalog key %x has two forms", key)
		}
		table, err := row.DecodeTable(description)
		if err != nil {
			return
		}
		if !bytes.Equal(table.Encode(), description) {
			t.Errorf("the description %x has two forms", description)
		}
		if bound, rest := table.DecodeBound(key); len(bound) > len(table.Key) || !bytes.HasSuffix(key, rest) {
			t.Errorf("the bound %x was read as %x and %x", key, bound, rest)
		}
		if got, err := table.DecodeRow(key, value); err == nil && len(got) != len(table.Columns) {
			t.Errorf("%d cells for %d columns", len(got), len(table.Columns))
		}
	})
}
