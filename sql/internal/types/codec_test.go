package types_test

import (
	"bytes"
	"errors"
	"flag"
	"os"
	"testing"

	"pgregory.net/rapid"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/internal/types/datetime"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify/row"
)

// TestMain asks for enough cases to reach every type, from a fixed seed. Flags override both.
func TestMain(m *testing.M) {
	if err := errors.Join(flag.Set("rapid.checks", "3000"), flag.Set("rapid.seed", "1")); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func cell(oid types.OID, v types.Value) []byte { return types.AppendBinary([]byte{}, oid, v) }

func drawEnv(t *rapid.T) *types.Env {
	env := &types.Env{
		DateStyle:        rapid.SampledFrom([]string{"ISO", "SQL", "Postgres", "German"}).Draw(t, "DateStyle"),
		DateOrder:        rapid.SampledFrom([]string{"DMY", "MDY"}).Draw(t, "order"),
		IntervalStyle:    rapid.SampledFrom([]string{"postgres", "postgres_verbose", "sql_standard", "iso_8601"}).Draw(t, "IntervalStyle"),
		ByteaEscape:      rapid.Bool().Draw(t, "bytea_output"),
		ExtraFloatDigits: 1,
	}
	switch env.DateStyle {
	case "German":
		env.DateOrder = "DMY"
	case "ISO": // the other styles write abbreviations, which are ambiguous
		var err error
		if env.Zone, err = datetime.LoadZone(rapid.SampledFrom([]string{"UTC", "america/new_york", "Asia/Kathmandu", "-7.5", "AAA3BBB"}).Draw(t, "zone")); err != nil {
			t.Fatal(err)
		}
	}
	return env
}

func TestTextRoundTrips(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		oid, env := drawType(t), drawEnv(t)
		v := drawValue(t, oid)
		text := types.ToText(env, oid, v)
		back, err := types.ParseText(env, types.Of(oid), text)
		if err != nil || !bytes.Equal(cell(oid, back), cell(oid, v)) {
			t.Fatalf("%s %q came back as %q, %v", types.NameOf(oid), text, types.ToText(env, oid, back), err)
		}
	})
}

func TestCellsRoundTrip(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		oid := drawType(t)
		v := drawValue(t, oid)
		receive := func(data []byte) (types.Value, error) { return types.ParseBinary(types.Of(oid), data) }
		for _, read := range []func([]byte) (types.Value, error){receive, types.Decoder(oid)} {
			data := cell(oid, v)
			back, err := read(data)
			clear(data)
			if want, got := types.ToText(nil, oid, v), types.ToText(nil, oid, back); err != nil || got != want {
				t.Fatalf("%s %q came back as %q, %v", types.NameOf(oid), want, got, err)
			}
		}
	})
}

func TestOrderAgreesWithKeysAndHashes(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		oid := drawType(t)
		compare := types.Comparer(oid)
		if compare == nil {
			return
		}
		a, b := drawValue(t, oid), drawValue(t, oid)
		order, pair := compare(a, b), types.ToText(nil, oid, a)+" and "+types.ToText(nil, oid, b)
		if compare(b, a) != -order || compare(a, a) != 0 {
			t.Fatalf("the order of %s is not antisymmetric", pair)
		}
		if same := bytes.Equal(types.AppendHashKey(nil, oid, a), types.AppendHashKey(nil, oid, b)); same != (order == 0) {
			t.Fatalf("%s compare as %d, but their hash keys' equality is %t", pair, order, same)
		}
		if !row.CanKey(oid) {
			return
		}
		keyA, errA := row.AppendKey(nil, oid, cell(oid, a))
		keyB, errB := row.AppendKey(nil, oid, cell(oid, b))
		if err := errors.Join(errA, errB); err != nil || bytes.Compare(keyA, keyB) != order {
			t.Fatalf("%s compare as %d, but their keys are %x and %x, %v", pair, order, keyA, keyB, err)
		}
	})
}

func TestCommonValuesNeedNoAllocation(t *testing.T) {
	for oid, text := range map[types.OID]string{
		types.Bool: "t", types.Int4: "-12345", types.Int8: "9007199254740993", types.Float8: "12.375", types.Numeric: "-1234567.89",
		types.Date: "2024-02-29", types.Timestamp: "2024-02-29 12:34:56.789",
		types.TimestampTZ: "2024-02-29 12:34:56+00", types.UUID: "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11",
	} {
		buffer, out, decode := make([]byte, 0, 64), make([]byte, 0, 64), types.Decoder(oid)
		allocations := testing.AllocsPerRun(10, func() {
			parsed, _ := types.ParseText(nil, types.Of(oid), text)
			v, _ := decode(types.AppendBinary(buffer, oid, parsed))
			out = types.AppendText(types.AppendHashKey(out[:0], oid, v)[:0], nil, oid, v)
		})
		if allocations > 0 || string(out) != text {
			t.Errorf("%s %q became %q with %v allocations", types.NameOf(oid), text, out, allocations)
		}
	}
}

// checkAccepted requires an SQL error, or a value that is stored and read back unchanged.
func checkAccepted(t *testing.T, oid types.OID, v types.Value, err error) {
	if err != nil {
		if _, ok := errors.AsType[*sqlerr.Error](err); !ok {
			t.Fatalf("%s: %v has no SQLSTATE", types.NameOf(oid), err)
		}
		return
	}
	back, err := types.ParseBinary(types.Of(oid), cell(oid, v))
	if want := types.ToText(nil, oid, v); err != nil || types.ToText(nil, oid, back) != want {
		t.Fatalf("%s %q came back as %q, %v", types.NameOf(oid), want, types.ToText(nil, oid, back), err)
	}
}

var fuzzSeeds = []string{
	"-12.50e3", "NaN", `\x00ff`, "January 8, 1999 04:05:06.789 PM America/New_York", "J2451187.5", "19990108T040506-08", "1999.008 BC",
	"@ 1 year 2.5 mons -3 04:05:06 ago", "P1Y2M3DT4H5M6.5S", "P0001-02-03T04:05:06", `{"a": [1e2, null, "\ud83d\ude00"], "a": {}}`,
	`[0:2]={1,NULL,"3"}`, "{a0eebc99-9c0b4ef8-bb6d6bb9-bd380a11}",
}

func forEachColumnType(visit func(types.OID)) {
	for _, oid := range columnTypes {
		visit(oid)
		visit(types.ArrayOf(oid))
	}
}

func FuzzParseText(f *testing.F) {
	for _, seed := range fuzzSeeds {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if types.CheckUTF8([]byte(text)) != nil {
			return
		}
		forEachColumnType(func(oid types.OID) {
			v, err := types.ParseText(nil, types.Of(oid), text)
			checkAccepted(t, oid, v, err)
		})
	})
}

func FuzzParseBinary(f *testing.F) {
	for _, seed := range fuzzSeeds {
		forEachColumnType(func(oid types.OID) {
			if v, err := types.ParseText(nil, types.Of(oid), seed); err == nil {
				f.Add(cell(oid, v))
			}
		})
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		forEachColumnType(func(oid types.OID) {
			v, err := types.ParseBinary(types.Of(oid), data)
			checkAccepted(t, oid, v, err)
		})
	})
}
