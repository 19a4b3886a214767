package datetime

import (
	"fmt"
	"strconv"
)

// Append appends an interval in one of the styles that IntervalStyle names.
func (i Interval) Append(dst []byte, style string) []byte {
	switch style {
	case "postgres_verbose":
		return i.appendVerbose(dst)
	case "sql_standard":
		return i.appendStandard(dst)
	case "iso_8601":
		return i.appendISO(dst)
	}
	return i.appendPostgres(dst)
}

// amounts returns years, months, days, hours and minutes, and the microseconds that are left.
func (i Interval) amounts() ([5]int64, int64) {
	return [5]int64{int64(i.Months / 12), int64(i.Months % 12), int64(i.Days), i.Micros / Hour, i.Micros % Hour / Minute}, i.Micros % Minute
}

var amountNames = [5]string{"year", "mon", "day", "hour", "min"}

func abs(n int64) int64 { return max(n, -n) }

func appendAmount(dst []byte, n int64, name string) []byte {
	if dst = append(append(strconv.AppendInt(dst, n, 10), ' '), name...); n != 1 {
		dst = append(dst, 's')
	}
	return dst
}

func appendSeconds(dst []byte, micros int64) []byte {
	if micros < 0 {
		dst = append(dst, '-')
	}
	return appendFraction(strconv.AppendInt(dst, abs(micros)/Second, 10), abs(micros)%Second)
}

func (i Interval) appendPostgres(dst []byte) []byte {
	start, afterNegative := len(dst), false
	separate := func(n int64) {
		if len(dst) > start {
			dst = append(dst, ' ')
		}
		if afterNegative && n > 0 {
			dst = append(dst, '+')
		}
		afterNegative = n < 0
	}
	amounts, _ := i.amounts()
	for k, n := range amounts[:3] {
		if n != 0 {
			separate(n)
			dst = appendAmount(dst, n, amountNames[k])
		}
	}
	if i.Micros == 0 && len(dst) > start {
		return dst
	}
	if separate(i.Micros); i.Micros < 0 {
		dst = append(dst, '-')
	}
	return appendMinutes(appendPadded(dst, abs(i.Micros/Hour), 2), abs(i.Micros%Hour))
}

func (i Interval) appendVerbose(dst []byte) []byte {
	if dst = append(dst, '@'); i == (Interval{}) {
		return append(dst, " 0"...)
	}
	var sign int64 // of the first field, which "ago" expresses
	relative := func(n int64) int64 {
		if sign == 0 {
			sign = n / abs(n)
		}
		return n * sign
	}
	amounts, micros := i.amounts()
	for k, n := range amounts {
		if n != 0 {
			dst = appendAmount(append(dst, ' '), relative(n), amountNames[k])
		}
	}
	if micros != 0 {
		if dst = append(appendSeconds(append(dst, ' '), relative(micros)), " sec"...); abs(micros) != Second {
			dst = append(dst, 's')
		}
	}
	if sign < 0 {
		dst = append(dst, " ago"...)
	}
	return dst
}

func (i Interval) appendStandard(dst []byte) []byte {
	months, days := int64(i.Months), int64(i.Days)
	sign := func(n int64) byte {
		if n < 0 {
			return '-'
		}
		return '+'
	}
	negative := min(months, days, i.Micros) < 0
	if mixed := negative && max(months, days, i.Micros) > 0; mixed || months != 0 && (days != 0 || i.Micros != 0) {
		dst = fmt.Appendf(dst, "%c%d-%d %+d %c", sign(months), abs(months)/12, abs(months)%12, days, sign(i.Micros))
	} else {
		if negative {
			dst = append(dst, '-')
		}
		switch {
		case months != 0:
			return fmt.Appendf(dst, "%d-%d", abs(months)/12, abs(months)%12)
		case days != 0:
			dst = fmt.Appendf(dst, "%d ", abs(days))
		case i.Micros == 0:
			return append(dst, '0')
		}
	}
	return appendMinutes(strconv.AppendInt(dst, abs(i.Micros/Hour), 10), abs(i.Micros%Hour))
}

func (i Interval) appendISO(dst []byte) []byte {
	if dst = append(dst, 'P'); i == (Interval{}) {
		return append(dst, "T0S"...)
	}
	amounts, micros := i.amounts()
	for k, n := range amounts {
		if k == 3 && i.Micros != 0 {
			dst = append(dst, 'T')
		}
		if n != 0 {
			dst = append(strconv.AppendInt(dst, n, 10), "YMDHM"[k])
		}
	}
	if micros != 0 {
		dst = append(appendSeconds(dst, micros), 'S')
	}
	return dst
}
