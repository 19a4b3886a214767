package datetime

import "strconv"

// appendPadded appends a number that is not negative, with leading zeros up to a width.
func appendPadded(dst []byte, n int64, width int) []byte {
	for limit := int64(10); width > 1; limit, width = limit*10, width-1 {
		if n < limit {
			dst = append(dst, '0')
		}
	}
	return strconv.AppendInt(dst, n, 10)
}

func appendTwo(dst []byte, n int64) []byte { return append(dst, byte('0'+n/10), byte('0'+n%10)) }

// appendFraction appends the microseconds within a second, with no trailing zeros.
func appendFraction(dst []byte, micros int64) []byte {
	if micros == 0 {
		return dst
	}
	dst = appendPadded(append(dst, '.'), micros, 6)
	for dst[len(dst)-1] == '0' {
		dst = dst[:len(dst)-1]
	}
	return dst
}

// AppendTime appends a time of day, or any other span that is not negative.
func AppendTime(dst []byte, micros int64) []byte {
	return appendMinutes(appendPadded(dst, micros/Hour, 2), micros%Hour)
}

// appendMinutes appends what follows the hours.
func appendMinutes(dst []byte, micros int64) []byte {
	dst = appendTwo(append(dst, ':'), micros/Minute)
	dst = appendTwo(append(dst, ':'), micros/Second%60)
	return appendFraction(dst, micros%Second)
}

func appendOffset(dst []byte, offset int64, withMinutes bool) []byte {
	sign := byte('+')
	if offset < 0 {
		sign, offset = '-', -offset
	}
	dst = appendPadded(append(dst, sign), offset/Hour, 2)
	if offset%Hour != 0 || withMinutes {
		dst = appendTwo(append(dst, ':'), offset/Minute%60)
	}
	if offset%Minute != 0 {
		dst = appendTwo(append(dst, ':'), offset/Second%60)
	}
	return dst
}

func appendInfinity(dst []byte, n int64) []byte {
	if n < 0 {
		dst = append(dst, '-')
	}
	return append(dst, "infinity"...)
}

func appendEra(dst []byte, c Civil) []byte {
	if c.Year <= 0 {
		return append(dst, " BC"...)
	}
	return dst
}

func (s Settings) appendCivil(dst []byte, c Civil) []byte {
	first, second, separator := c.Month, c.Day, byte('-')
	if s.Order == "DMY" || s.Style == "German" {
		first, second = second, first
	}
	switch s.Style {
	case "SQL":
		separator = '/'
	case "German":
		separator = '.'
	case "Postgres":
	default:
		dst = append(appendPadded(dst, c.EraYear(), 4), '-')
		return appendTwo(append(appendTwo(dst, c.Month), '-'), c.Day)
	}
	dst = append(appendTwo(append(appendTwo(dst, first), separator), second), separator)
	return appendPadded(dst, c.EraYear(), 4)
}

// AppendDate appends a date in the connection's style.
func (s Settings) AppendDate(dst []byte, date int64) []byte {
	if !IsFiniteDate(date) {
		return appendInfinity(dst, date)
	}
	c := CivilOf(date)
	return appendEra(s.appendCivil(dst, c), c)
}

// StyleXSD is the style of timestamps in JSON.
const StyleXSD = "XSD"

// AppendTimestamp appends a timestamp in the connection's style and, if it has a zone, in the connection's zone.
func (s Settings) AppendTimestamp(dst []byte, ts int64, zoned bool) []byte {
	if !IsFinite(ts) {
		return appendInfinity(dst, ts)
	}
	var offset int64
	if zoned {
		offset = Offset(ts, s.Zone)
	}
	date, micros := Split(ts + offset)
	c := CivilOf(date)
	switch s.Style {
	case "Postgres":
		dst = append(append(dst, DayNames[Weekday(date)][:3]...), ' ')
		if month := MonthNames[c.Month-1][:3]; s.Order == "DMY" {
			dst = append(append(appendTwo(dst, c.Day), ' '), month...)
		} else {
			dst = appendTwo(append(append(dst, month...), ' '), c.Day)
		}
		dst = appendPadded(append(AppendTime(append(dst, ' '), micros), ' '), c.EraYear(), 4)
	case StyleXSD:
		dst = AppendTime(append(s.appendCivil(dst, c), 'T'), micros)
	default:
		dst = AppendTime(append(s.appendCivil(dst, c), ' '), micros)
	}
	if zoned && (s.Style == "" || s.Style == "ISO" || s.Style == StyleXSD) {
		dst = appendOffset(dst, offset, s.Style == StyleXSD)
	} else if zoned {
		dst = append(append(dst, ' '), ZoneName(ts, s.Zone)...)
	}
	return appendEra(dst, c)
}
