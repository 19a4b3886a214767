package template

import (
	"errors"
	"flag"
	"testing"
	"time"
	"unicode/utf8"

	"pgregory.net/rapid"

	"github.com/glassdb/glassdb/sql/internal/types/datetime"
	"github.com/glassdb/glassdb/sql/internal/types/decimal"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// The cases are the same on every run, unless -rapid.seed asks for others.
var _ = flag.Set("rapid.seed", "1")

func TestTimestampsRoundTrip(t *testing.T) {
	const centuries = 15 * 36525 * datetime.Day
	rapid.Check(t, func(t *rapid.T) {
		ts, zone := rapid.Int64Range(-centuries, centuries).Draw(t, "ts"), datetime.FixedZone(-210*datetime.Minute)
		for _, date := range []string{"YYYYMMDD", "FMDay, FMDDth Month Y,YYY BC", "IYYY-IW-ID", "YYYY DDD", "J", "DD RM YYYY"} {
			picture := date + " HH:MI:SS.US a.m. TZH:TZM"
			text, writeErr := Timestamp(picture, ts, zone)
			if back, err := ReadTimestamp(text, picture, time.UTC); writeErr != nil || err != nil || back != ts {
				t.Fatalf("%d as %q is %q, which reads as %d, %v", ts, picture, text, back, errors.Join(writeErr, err))
			}
		}
	})
}

func FuzzPictures(f *testing.F) {
	f.Add("2024-02-29 01:02 PM +05", "FXYYYY-MM-DD HH:MI AM TZH")
	f.Add("3rd é XII 2,024", `DDth "é" RM Y,YYY`)
	f.Add("<1,234.50>", "L9G999D00PR")
	f.Add("12", "FMS099V9th")
	f.Fuzz(func(t *testing.T, input, picture string) {
		if !utf8.ValidString(input) || !utf8.ValidString(picture) {
			return
		}
		check := func(text string, err error) {
			if _, isSQL := errors.AsType[*sqlerr.Error](err); err != nil && !isSQL || !utf8.ValidString(text) {
				t.Fatalf("got %q, %v", text, err)
			}
		}
		check(Timestamp(picture, -750_000*datetime.Day, time.UTC))
		check(Interval(picture, datetime.Interval{Months: -14, Days: -1, Micros: -1}))
		_, err := ReadTimestamp(input, picture, time.UTC)
		check("", err)
		n, err := ParseNumber(picture)
		if check("", err); err != nil {
			return
		}
		check(n.Decimal(decimal.New(-12345, 1)))
		check(n.Float(0.25, 15))
		d, err := n.Read(input)
		check(d.String(), err)
	})
}
