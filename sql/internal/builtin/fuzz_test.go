package builtin_test

import (
	"errors"
	"testing"

	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// FuzzPatterns gives a text and a pattern to each function that has a little language of its own.
func FuzzPatterns(f *testing.F) {
	for _, seed := range [][2]string{
		{"2024-02-29 01:02 PM +05", "FXYYYY-MM-DD HH:MI AM TZH"}, {"3rd é XII 2,024", `DDth "é" RM Y,YYY`}, {"<1,234.50>", "L9G999D00PR"},
		{"12", "FMS099V9th"}, {"abcé", `(?i)^(a|b)+?[^[:digit:]\w]{1,2}\1(?=é)`}, {"abc", `%\"_(b|c)\"%`}, {"a", "%1$-*1$I"},
	} {
		f.Add(seed[0], seed[1])
	}
	f.Fuzz(func(t *testing.T, text, pattern string) {
		if types.CheckUTF8([]byte(text+" "+pattern)) != nil {
			return
		}
		try := func(name string, first types.OID, literals ...string) {
			argTypes := []types.OID{first, types.Text, types.Text, types.Text}[:len(literals)]
			call, args := bind(t, name, argTypes, literals...)
			results, err := evaluate(newContext(t.Context()), call, args)
			if _, isSQL := errors.AsType[*sqlerr.Error](err); err != nil && !isSQL {
				t.Fatalf("%s: %v has no SQLSTATE", name, err)
			}
			if written := types.ToText(nil, call.Result, results[0]); types.CheckUTF8([]byte(written)) != nil {
				t.Fatalf("%s gave %q", name, written)
			}
		}
		for _, name := range []string{"to_timestamp", "to_date", "to_number", "like", "like_escape", "regexp_match", "regexp_split_to_array"} {
			try(name, types.Text, text, pattern)
		}
		try("regexp_replace", types.Text, text, pattern, text, "g")
		try("substring", types.Text, text, pattern, `\`)
		try("format", types.Text, pattern, text)
		try("to_char", types.Numeric, "-1234.5", pattern)
		try("to_char", types.Float8, "0.25", pattern)
		try("to_char", types.TimestampTZ, "0044-03-15 BC", pattern)
		try("to_char", types.Interval, "-14 mons -1 day -1:02", pattern)
	})
}
