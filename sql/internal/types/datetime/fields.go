package datetime

// Fields is the set of fields that an interval type is limited to, with the bits that PostgreSQL's parser uses.
type Fields int32

const (
	monthField  Fields = 1 << 1
	yearField   Fields = 1 << 2
	dayField    Fields = 1 << 3
	hourField   Fields = 1 << 10
	minuteField Fields = 1 << 11
	secondField Fields = 1 << 12

	// AllFields is no limit.
	AllFields Fields = 0x7FFF
)

var fieldNames = map[Fields]string{
	AllFields: "", yearField: "year", monthField: "month", dayField: "day",
	hourField: "hour", minuteField: "minute", secondField: "second",

	yearField | monthField:                           "year to month",
	dayField | hourField:                             "day to hour",
	dayField | hourField | minuteField:               "day to minute",
	dayField | hourField | minuteField | secondField: "day to second",
	hourField | minuteField:                          "hour to minute",
	hourField | minuteField | secondField:            "hour to second",
	minuteField | secondField:                        "minute to second",
}

// Name returns the words that declare f, and whether any do.
func (f Fields) Name() (string, bool) {
	name, ok := fieldNames[f]
	return name, ok
}

// lastUnit is the smallest unit in f.
func (f Fields) lastUnit() unit {
	switch {
	case f&secondField != 0:
		return seconds
	case f&minuteField != 0:
		return minutes
	case f&hourField != 0:
		return hours
	case f&dayField != 0:
		return days
	case f&monthField != 0:
		return months
	}
	return years
}

// Limit drops the parts of i that are smaller than the smallest of fields, except fractions of a second.
func (i Interval) Limit(fields Fields) Interval {
	if u := fields.lastUnit(); u != seconds {
		return i.truncate(u)
	}
	return i
}
