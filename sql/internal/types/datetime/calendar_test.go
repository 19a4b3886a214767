package datetime

import (
	"flag"
	"testing"
	"time"

	"pgregory.net/rapid"
)

// The cases are the same on every run, unless -rapid.seed asks for others.
var _ = flag.Set("rapid.seed", "1")

func TestCalendarAgreesWithTheTimePackage(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		date := rapid.Int64Range(firstDate, endTimestamp-1).Draw(t, "date")
		want, c := ToTime(date*Day), CivilOf(date)
		isoYear, week := ISOWeek(date)
		wantYear, wantWeek := want.ISOWeek()
		if c != (Civil{int64(want.Year()), int64(want.Month()), int64(want.Day())}) || c.Date() != date || !c.Exists() ||
			Weekday(date) != int64(want.Weekday()) || DayOfYear(date) != int64(want.YearDay()) ||
			isoYear != int64(wantYear) || week != int64(wantWeek) {
			t.Fatalf("day %d is %v, in week %d of %d; want %v", date, c, week, isoYear, want)
		}
	})
}

func TestFastPathReadsWhatTheDecoderReads(t *testing.T) {
	const nearlyISO = `[0-2][0-9]{3}-[01][0-9]-[0-3][0-9]([ T][0-2][0-9]:[0-6][0-9]:[0-6][0-9](\.[0-9]{1,7})?(Z|[-+][01][0-9](:[0-6][0-9])?)?)?`
	accepted := rapid.StringMatching(nearlyISO).Filter(func(text string) bool {
		_, ok := readISO(text)
		return ok
	})
	rapid.Check(t, func(t *rapid.T) {
		text := accepted.Draw(t, "text")
		fast, _ := readISO(text)
		d := decoder{settings: Settings{Zone: time.UTC, Order: "DMY"}}
		if slow, err := d.decode(text); err != nil || slow != fast {
			t.Fatalf("%q is %+v by the fast path, and else %+v, %v", text, fast, slow, err)
		}
	})
}

func TestEveryListedZoneLoads(t *testing.T) {
	for _, name := range ZoneNames() {
		if zone, err := LoadZone(name); err != nil || zone.String() != name {
			t.Errorf("%s loads as %v, %v", name, zone, err)
		}
	}
}
