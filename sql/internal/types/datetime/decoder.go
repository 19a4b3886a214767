package datetime

import (
	"cmp"
	"strconv"
	"strings"
)

// part is a set of the things that a text can give, each at most once.
type part uint16

const (
	yearPart part = 1 << iota
	monthPart
	dayPart
	timePart
	zonePart
	daylightPart
	meridiemPart
	eraPart
	weekdayPart
	specialPart

	dateParts = yearPart | monthPart | dayPart
)

// keyword is a word's meaning: the part that it gives and, for a month, its number.
type keyword struct {
	part  part
	month int64
}

var keywords = func() map[string]keyword {
	words := map[string]keyword{"sept": {monthPart, 9}}
	for i, name := range MonthNames {
		name = strings.ToLower(name)
		words[name], words[name[:3]] = keyword{monthPart, int64(i + 1)}, keyword{monthPart, int64(i + 1)}
	}
	for part, list := range map[part]string{
		0:            "at on t j jd julian y m d h mm s",
		weekdayPart:  strings.ToLower(strings.Join(DayNames[:], " ")) + " sun mon tue tues wed weds thu thur thurs fri sat",
		meridiemPart: "am pm",
		eraPart:      "ad bc",
		daylightPart: "dst",
		specialPart:  "now today tomorrow yesterday allballs epoch infinity -infinity",
	} {
		for word := range strings.FieldsSeq(list) {
			words[word] = keyword{part: part}
		}
	}
	return words
}()

// decoder gives meaning to tokens, from left to right, by the rules of the "Date/Time Input Interpretation" appendix of PostgreSQL's manual.
type decoder struct {
	settings Settings
	timeOnly bool

	seen      part
	civil     Civil
	dayOfYear int64
	clock     clock
	result    reading

	label        string // t or j, waiting for its number
	meridiem     string
	namedMonth   bool
	twoDigitYear bool
	exactYear    bool // it came from a day number, so is not to be adjusted
	bc           bool
}

func (d *decoder) has(p part) bool { return d.seen&p == p }

func (d *decoder) claim(p part) error {
	if d.seen&p != 0 {
		return errSyntax
	}
	d.seen |= p
	return nil
}

func (d *decoder) decode(text string) (reading, error) {
	tokens, err := tokenize(text)
	for i := 0; err == nil && i < len(tokens); i++ {
		// Before a time alone, a date must be unmistakable.
		mayBeDate := !d.timeOnly || i == 0 && len(tokens) > 1 && (tokens[1].shape == clockShape || tokens[len(tokens)-1].shape == joinedShape)
		err = d.take(tokens[i], mayBeDate)
	}
	if err == nil {
		err = d.finish()
	}
	return d.result, err
}

func (d *decoder) take(t token, mayBeDate bool) error {
	label := d.label
	d.label = ""
	switch {
	case label == "j":
		return d.julianDay(t.text)
	case t.shape == clockShape:
		return d.clockTime(t.text)
	case label == "t":
		return d.compactTimeAndOffset(t.text)
	case t.shape == signedShape:
		return d.offset(t.text)
	case t.shape == wordShape:
		return d.word(t.text)
	case t.shape == numberShape && d.timeOnly:
		return d.compactTime(t.text)
	case t.shape == numberShape:
		return d.number(t.text)
	case mayBeDate && !d.has(monthPart|dayPart):
		return d.joinedDate(t.text)
	case isDigit(t.text[0]):
		return d.compactTimeAndOffset(t.text)
	}
	return d.namedZone(t.text)
}

func (d *decoder) clockTime(text string) (err error) {
	if d.clock, err = parseClock(text, false); err == nil && !d.clock.isTimeOfDay() {
		return errField
	}
	return cmp.Or(err, d.claim(timePart))
}

func (d *decoder) offset(text string) error {
	offset, err := parseOffset(text)
	return cmp.Or(err, d.fixOffset(offset))
}

func (d *decoder) fixOffset(offset int64) error {
	d.result.offset, d.result.isFixed = d.result.offset+offset, true
	return d.claim(zonePart)
}

func (d *decoder) namedZone(name string) (err error) {
	d.result.zone, err = zoneByName(name)
	return cmp.Or(err, d.claim(zonePart))
}

func (d *decoder) setDate(date int64) error {
	d.civil, d.exactYear = CivilOf(date), true
	return d.claim(dateParts)
}

func (d *decoder) setTime(micros int64) error {
	d.clock = clock{hour: micros / Hour, micros: micros % Hour}
	return d.claim(timePart)
}

func (d *decoder) julianDay(text string) error {
	day, rest, err := cutInteger(text, 32)
	if err = cmp.Or(err, d.setDate(day-JulianEpoch)); err != nil || rest == "" {
		return err
	}
	if rest[0] != '.' {
		return d.offset(rest)
	}
	fraction, err := parseFraction(rest)
	return cmp.Or(err, d.setTime(int64(fraction*float64(Day))))
}

func (d *decoder) word(word string) error {
	if offset, ok := abbreviations()[word]; ok {
		return d.fixOffset(offset)
	}
	k, ok := keywords[word]
	switch {
	case !ok && d.namedZone(word) == nil:
		return nil
	case !ok, d.timeOnly && k.part&(monthPart|weekdayPart) != 0:
		return errSyntax
	}
	switch k.part {
	case 0:
		return d.labelWord(word)
	case specialPart:
		return d.special(word)
	case monthPart:
		if d.has(monthPart) && !d.namedMonth && !d.has(dayPart) && d.civil.Month >= 1 && d.civil.Month <= 31 {
			d.civil.Day, k.part = d.civil.Month, dayPart // the number before it was the day after all
		}
		d.civil.Month, d.namedMonth = k.month, true
	case meridiemPart:
		d.meridiem = word
	case eraPart:
		d.bc = word == "bc"
	case daylightPart:
		d.result.offset += Hour
	}
	return d.claim(k.part)
}

func (d *decoder) labelWord(word string) error {
	switch {
	case word == "at" || word == "on":
	case word[0] == 'j', word == "t" && (d.timeOnly || d.has(dateParts)):
		d.label = word[:1]
	default:
		return errSyntax
	}
	return nil
}

func (d *decoder) special(word string) error {
	now := FromTime(d.settings.Now)
	offset := Offset(now, d.settings.Zone)
	today, micros := Split(now + offset)
	switch {
	case word == "now":
		return cmp.Or(d.setDate(today), d.setTime(micros), d.fixOffset(offset))
	case word == "allballs":
		return cmp.Or(d.setTime(0), d.fixOffset(0))
	case d.timeOnly:
		return errSyntax
	case word == "today":
		return d.setDate(today)
	case word == "tomorrow":
		return d.setDate(today + 1)
	case word == "yesterday":
		return d.setDate(today - 1)
	case word == "infinity":
		d.result.infinite = Infinity
	case word == "-infinity":
		d.result.infinite = MinusInfinity
	}
	d.result.date = UnixEpoch / Day
	return d.claim(specialPart)
}

// joinedDate reads a whole date with separators. A month's name is taken first, since it settles the order of the rest.
func (d *decoder) joinedDate(text string) error {
	var numbers []string
	for text != "" {
		end := span(text, digits)
		if end > 0 {
			numbers = append(numbers, text[:end])
		} else if end = span(text, letters); end > 0 {
			k := keywords[text[:end]]
			if k.part != monthPart || d.claim(monthPart) != nil {
				return errSyntax
			}
			d.civil.Month, d.namedMonth = k.month, true
		}
		text = text[min(end+1, len(text)):]
	}
	for _, number := range numbers {
		if err := d.datePart(number); err != nil {
			return err
		}
	}
	if d.seen&^zonePart != dateParts {
		return errSyntax
	}
	return nil
}

func (d *decoder) number(text string) error {
	whole, fraction, hasPoint := strings.Cut(text, ".")
	switch {
	case hasPoint && d.seen&dateParts == 0:
		return d.joinedDate(text)
	case hasPoint && len(whole) > 2, d.has(dateParts):
		return d.compactTime(text)
	case len(text) >= 6 && !hasPoint && (d.seen&dateParts == 0 || !d.has(timePart)):
		return d.compactDate(text)
	case hasPoint:
		d.clock.micros, _ = parseMicros("." + fraction)
	}
	return d.datePart(whole)
}

// datePart takes a number as whichever of year, month and day comes next.
func (d *decoder) datePart(text string) error {
	n, _, err := cutInteger(text, 32)
	if err != nil || text == "" {
		return cmp.Or(err, errSyntax)
	}
	yearFirst := len(text) >= 3 || d.settings.Order == "YMD"
	switch known := d.seen & dateParts; {
	case known == yearPart && len(text) == 3 && n >= 1 && n <= 366:
		d.dayOfYear = n
		return d.claim(monthPart | dayPart)
	case known == yearPart|monthPart && d.namedMonth && len(text) >= 3 && d.twoDigitYear:
		d.civil.Day, d.civil.Year, d.twoDigitYear = d.civil.Year, n, false // the earlier number was the day after all
		return d.claim(dayPart)
	case yearFirst && (known == 0 || known == monthPart && d.namedMonth), known == monthPart|dayPart:
		d.civil.Year, d.twoDigitYear = n, len(text) <= 2
		return d.claim(yearPart)
	case known == 0 && d.settings.Order == "DMY", known&monthPart != 0:
		d.civil.Day = n
		return d.claim(dayPart)
	}
	d.civil.Month = n
	return d.claim(monthPart)
}

// compactDate reads yymmdd, with two or more digits of year.
func (d *decoder) compactDate(text string) error {
	n, err := strconv.ParseInt(text, 10, 45)
	if err != nil {
		return errField
	}
	d.civil, d.twoDigitYear = Civil{n / 10000, n / 100 % 100, n % 100}, len(text) == 6
	return d.claim(dateParts)
}

// compactTime reads hhmm or hhmmss, and a fraction.
func (d *decoder) compactTime(text string) (err error) {
	size := span(text, digits)
	d.clock = clock{hour: twoDigits(text, 0), minute: twoDigits(text, 2)}
	if size == 6 {
		d.clock.second = twoDigits(text, 4)
	} else if size != 4 {
		return errSyntax
	}
	d.clock.micros, err = parseMicros(text[size:])
	return cmp.Or(err, d.claim(timePart))
}

func (d *decoder) compactTimeAndOffset(text string) error {
	if i := strings.IndexByte(text, '-'); i >= 0 {
		return cmp.Or(d.offset(text[i:]), d.compactTime(text[:i]))
	}
	return d.compactTime(text)
}

func (d *decoder) finish() error {
	if err := cmp.Or(d.finishDate(), d.finishTime()); err != nil {
		return err
	}
	switch {
	case d.has(specialPart):
		d.result.isFixed, d.result.offset = true, 0
		return nil
	case d.label != "", d.has(daylightPart) && !d.result.isFixed, d.timeOnly && !d.has(timePart), !d.timeOnly && !d.has(dateParts):
		return errSyntax
	case d.timeOnly && d.result.zone != nil && !d.has(dateParts) && !isFixed(d.result.zone):
		return errSyntax
	}
	d.result.date, d.result.micros = d.civil.Date(), d.clock.total()
	return nil
}

func (d *decoder) finishDate() error {
	c := &d.civil
	switch {
	case !d.has(yearPart) || d.exactYear:
	case d.twoDigitYear && !d.bc:
		c.Year = 1970 + (c.Year+30)%100
	case c.Year <= 0:
		return errField
	case d.bc:
		c.Year = 1 - c.Year
	}
	if d.dayOfYear != 0 {
		*c = CivilOf(Civil{c.Year, 1, d.dayOfYear}.Date())
	}
	switch {
	case d.has(monthPart) && (c.Month < 1 || c.Month > 12), d.has(dayPart) && (c.Day < 1 || c.Day > 31):
		return errMonthOrDay
	case d.has(dateParts) && !c.Exists():
		return errField
	}
	return nil
}

func (d *decoder) finishTime() error {
	switch {
	case d.meridiem != "" && d.clock.hour > 12:
		return errField
	case d.meridiem == "am":
		d.clock.hour %= 12
	case d.meridiem == "pm":
		d.clock.hour = d.clock.hour%12 + 12
	}
	if d.timeOnly && !d.clock.isTimeOfDay() {
		return errField
	}
	return nil
}

// isFixed reports whether a zone has always had one offset.
func isFixed(zone *Zone) bool {
	start, end := ToTime(0).In(zone).ZoneBounds()
	return start.IsZero() && end.IsZero()
}
