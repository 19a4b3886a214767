package template

import (
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/glassdb/glassdb/sql/internal/types/datetime"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

var timeWords = newVocabulary(`A.D. A.M. AD AM B.C. BC CC DAY Day DDD DD DY Dy D FF1 FF2 FF3 FF4 FF5 FF6 FX HH24 HH12 HH
	IDDD ID IW IYYY IYY IY I J MI MM MONTH Month MON Mon MS OF P.M. PM Q RM SSSSS SSSS SS TZH TZM TZ US WW W Y,YYY YYYY YYY YY Y`)

var parseTime = cached(func(picture string) ([]item, error) { return timeWords.split(picture, true), nil })

// moment is a timestamp's or an interval's fields.
type moment struct {
	datetime.Civil
	date, dayOfYear int64
	micros          int64
	offset          int64
	zoneName        string
	isInterval      bool
}

// Timestamp writes a finite timestamp as a zone shows it. The zone is nil for a type that has none.
func Timestamp(picture string, ts int64, zone *time.Location) (string, error) {
	var m moment
	if zone != nil {
		m.offset, m.zoneName = datetime.Offset(ts, zone), datetime.ZoneName(ts, zone)
	}
	m.date, m.micros = datetime.Split(ts + m.offset)
	m.Civil, m.dayOfYear = datetime.CivilOf(m.date), datetime.DayOfYear(m.date)
	return m.write(picture)
}

// Interval writes an interval.
func Interval(picture string, i datetime.Interval) (string, error) {
	months, days := int64(i.Months), int64(i.Days)
	c := datetime.Civil{Year: months / 12, Month: months % 12, Day: days}
	m := moment{Civil: c, date: c.Date(), dayOfYear: 30*months + days, micros: i.Micros, isInterval: true}
	return m.write(picture)
}

func (m *moment) write(picture string) (string, error) {
	items, err := parseTime(picture)
	out := make([]byte, 0, 64)
	for _, it := range items {
		if it.keyword == "" {
			out = append(out, it.written...)
			continue
		}
		word, needsDate := m.word(it)
		if m.isInterval && needsDate {
			return "", sqlerr.New(sqlerr.InvalidDatetimeFormat, "invalid format specification for an interval value").
				WithHint("Intervals are not tied to specific calendar dates.")
		}
		if out = append(out, word...); it.ordinal != "" && word != "" && isDigit(word[len(word)-1]) {
			out = append(out, ordinalSuffix(word, it.ordinal)...)
		}
	}
	return string(out), err
}

// padded gives a number leading zeros, unless FM says not to.
func (it item) padded(n int64, width int) string {
	digits := strconv.FormatInt(max(n, -n), 10)
	if !it.fill && len(digits) < width {
		digits = "000000"[:width-len(digits)] + digits
	}
	if n < 0 {
		return "-" + digits
	}
	return digits
}

// name gives a word the keyword's case, and trailing spaces unless FM says not to.
func (it item) name(word string, width int) string {
	if word = inCaseOf(it.written, word); it.fill {
		return word
	}
	return fmt.Sprintf("%-*s", width, word)
}

// either picks one of two abbreviations, with points if the keyword has them.
func (it item) either(second bool, a, b string) string {
	if second {
		a = b
	}
	if strings.Contains(it.keyword, ".") {
		a = a[:1] + "." + a[1:] + "."
	}
	return inCaseOf(it.written, a)
}

// word returns what a keyword stands for, and whether it means something only on the calendar.
func (m *moment) word(it item) (word string, needsDate bool) {
	month, day := datetime.MonthNames[max(m.Month-1, 0)], datetime.DayNames[datetime.Weekday(m.date)]
	sign, offset := "+", max(m.offset, -m.offset)
	if m.offset < 0 {
		sign = "-"
	}
	switch it.keyword {
	case "AD", "BC", "A.D.", "B.C.":
		return it.either(m.Year <= 0, "AD", "BC"), true
	case "MONTH":
		return it.name(month, 9), true
	case "MON":
		return it.name(month[:3], 0), true
	case "DAY":
		return it.name(day, 9), true
	case "DY":
		return it.name(day[:3], 0), true
	case "D":
		return it.padded(datetime.Weekday(m.date)+1, 1), true
	case "ID":
		return it.padded(datetime.ISOWeekday(m.date), 1), true
	case "TZ":
		return inCaseOf(it.written, m.zoneName), true
	case "TZH":
		return sign + item{}.padded(offset/datetime.Hour, 2), true
	case "TZM":
		return item{}.padded(offset/datetime.Minute%60, 2), true
	case "OF":
		if word = sign + it.padded(offset/datetime.Hour, 2); offset%datetime.Hour != 0 {
			word += ":" + item{}.padded(offset/datetime.Minute%60, 2)
		}
		return word, true
	}
	if word = m.clockWord(it); word == "" {
		word = m.calendarWord(it)
	}
	return word, false
}

func (m *moment) clockWord(it item) string {
	hour, fraction := m.micros/datetime.Hour, m.micros%datetime.Second
	switch it.keyword {
	case "AM", "PM", "A.M.", "P.M.":
		return it.either(hour%24 >= 12, "AM", "PM")
	case "HH", "HH12":
		if hour%12 == 0 {
			return "12"
		}
		return it.padded(hour%12, 2)
	case "HH24":
		return it.padded(hour, 2)
	case "MI":
		return it.padded(m.micros/datetime.Minute%60, 2)
	case "SS":
		return it.padded(m.micros/datetime.Second%60, 2)
	case "SSSS", "SSSSS":
		return it.padded(m.micros/datetime.Second, 0)
	}
	if decimals := fractionDigits(it.keyword); decimals > 0 {
		return fmt.Sprintf("%0*d", decimals, fraction/tenTo(6-decimals))
	}
	return ""
}

// fractionDigits is how many decimals of a second a keyword stands for, if any.
func fractionDigits(keyword string) int {
	switch {
	case keyword == "MS":
		return 3
	case keyword == "US":
		return 6
	case strings.HasPrefix(keyword, "FF"):
		return int(keyword[2] - '0')
	}
	return 0
}

func tenTo(n int) int64 { return [...]int64{1, 1e1, 1e2, 1e3, 1e4, 1e5, 1e6}[n] }

func (m *moment) calendarWord(it item) string {
	year, isoYear, week := m.Year, int64(0), int64(0)
	if it.keyword[0] == 'I' {
		isoYear, week = datetime.ISOWeek(m.date)
		year = isoYear
	}
	if !m.isInterval && year <= 0 {
		year = 1 - year
	}
	switch it.keyword {
	case "YYYY", "IYYY":
		return it.padded(year, 4)
	case "YYY", "YY", "Y", "IYY", "IY", "I":
		return it.padded(year%tenTo(len(it.keyword)), len(it.keyword))
	case "Y,YYY":
		return fmt.Sprintf("%d,%03d", year/1000, year%1000)
	case "CC":
		return it.padded(m.century(), 2)
	case "Q":
		if m.Month != 0 {
			return it.padded((m.Month-1)/3+1, 1)
		}
	case "MM":
		return it.padded(m.Month, 2)
	case "RM":
		if m.Month != 0 || m.Year != 0 {
			return it.name(roman(m.romanMonth()), 4)
		}
	case "WW":
		return it.padded((m.dayOfYear-1)/7+1, 2)
	case "IW":
		return it.padded(week, 2)
	case "W":
		return it.padded((m.Day-1)/7+1, 1)
	case "DDD":
		return it.padded(m.dayOfYear, 3)
	case "IDDD":
		return it.padded(m.date-datetime.ISOYearStart(isoYear)+1, 3)
	case "DD":
		if m.Day < 0 {
			return it.padded(m.Day, 1) // here alone, the sign counts towards the width
		}
		return it.padded(m.Day, 2)
	case "J":
		return it.padded(m.date+datetime.JulianEpoch, 1)
	}
	return ""
}

func (m *moment) century() int64 {
	switch {
	case m.isInterval:
		return m.Year / 100
	case m.Year > 0:
		return (m.Year-1)/100 + 1
	}
	return m.Year/100 - 1
}

// romanMonth counts a negative interval's months back from December.
func (m *moment) romanMonth() int64 {
	switch {
	case m.Month > 0:
		return m.Month
	case m.Month < 0:
		return 13 + m.Month
	case m.Year > 0:
		return 12
	}
	return 1
}
