package copyfmt

import (
	"fmt"
	"slices"
	"strings"
	"unicode/utf8"
)

// titleLines is how far down a header is looked for.
const titleLines = 10

// otherFiles are kinds of file that get loaded by mistake, by their first bytes.
var otherFiles = []struct{ start, advice string }{
	{"\xff\xfe\x00\x00", "The file is UTF-32. Save it as UTF-8."},
	{"\x00\x00\xfe\xff", "The file is UTF-32. Save it as UTF-8."},
	{"\xff\xfe", "The file is UTF-16. Save it as UTF-8."},
	{"\xfe\xff", "The file is UTF-16. Save it as UTF-8."},
	{"PK\x03\x04", "The file is a ZIP archive or a spreadsheet. Unpack it, or save the sheet as CSV."},
	{"\xd0\xcf\x11\xe0", "The file is a spreadsheet. Save the sheet as CSV."},
	{"\x1f\x8b", "The file is compressed with gzip. Unpack it first."},
	{"PGCOPY\n\xff", "The file is in COPY's binary format. Use FORMAT binary."},
}

// refuseOtherFiles looks at the first bytes, which a single-byte encoding would otherwise take for text.
func (r *Reader) refuseOtherFiles() error {
	for _, file := range otherFiles {
		if r.startsWith(file.start) {
			return invalidByte(file.start[0]).WithHint("%s", file.advice)
		}
	}
	if r.has(4) {
		if b := r.unread(); b[0] == 0 && b[1] != 0 && b[2] == 0 || b[0] != 0 && b[1] == 0 && b[3] == 0 {
			return invalidByte(0).WithHint("The file looks like UTF-16. Save it as UTF-8.")
		}
	}
	return nil
}

// LikelyCause guesses, from the shape of the file, why the current line could not be stored. It may have no guess.
func (r *Reader) LikelyCause() string {
	f, fields := r.format, r.splitter.fields
	if f.Kind == Binary || r.column >= 0 || len(fields) == 0 {
		return ""
	}
	nearTop := r.began <= titleLines
	switch other := r.otherDelimiter(); {
	case strings.HasPrefix(r.header, "sep=") || r.began == 1 && strings.HasPrefix(r.line, "sep="):
		return `Line 1 is a spreadsheet's "sep=" line. Remove it, and name that character with DELIMITER.`
	case other != "":
		return other
	case nearTop && f.Header != NoHeader && r.looksLikeTitle(r.header):
		return "Line 1 looks like a title above the header. HEADER skips one line only, so remove the lines above the header."
	case r.began == 1 && r.namesColumns(fields):
		return "Line 1 looks like a header. Use the HEADER option to skip it."
	case r.namesColumns(fields):
		return "The line repeats the header. Remove it: HEADER skips one line only."
	case strings.Trim(r.line, " \t\x1a"+string(rune(f.Delimiter))) == "":
		return "The line is blank. Remove blank lines from the file."
	case r.began == 1 && r.looksLikeTitle(r.line):
		return "Line 1 looks like a title or a comment. Remove the lines above the header or the data."
	case f.Kind == Text && strings.HasPrefix(r.line, `"`):
		return "The line has quotes, which only FORMAT csv removes."
	case len(fields) > len(f.Columns) && strings.HasSuffix(r.line, string(rune(f.Delimiter))):
		return "The line ends with a delimiter, which begins one more field."
	case r.headerAdvice() != "":
		return r.headerAdvice()
	case strings.HasSuffix(strings.TrimRight(strings.ToLower(fields[0].Data), "s: "), "total"):
		return "The line looks like a row of totals. Remove it."
	case len(fields) > len(f.Columns):
		return fmt.Sprintf("The line has more than %d fields. A value that holds the delimiter must be quoted or escaped.", len(f.Columns))
	}
	return ""
}

// headerAdvice compares the names in the header with the columns, to which fields go by position.
func (r *Reader) headerAdvice() string {
	columns, misplaced := r.format.Columns, false
	for i, name := range r.headerNames {
		at := slices.IndexFunc(columns, func(c Column) bool { return strings.EqualFold(c.Name, name) })
		misplaced = misplaced || at >= 0 && at != i && (i >= len(columns) || !strings.EqualFold(columns[i].Name, name))
	}
	switch {
	case misplaced:
		return "The header names the columns in another order. Fields are read by position, so list the columns after the table's name."
	case len(r.headerNames) > len(columns):
		return fmt.Sprintf("The header has more than %d fields. Add a column for each, or remove the extra ones from the file.", len(columns))
	case len(r.headerNames) > 1 && len(r.headerNames) < len(columns):
		return fmt.Sprintf("The header has only %d fields. List their columns after the table's name.", len(r.headerNames))
	}
	return ""
}

// Doubts returns warnings about a file that was read to its end without error, but perhaps not as its author meant.
func (r *Reader) Doubts() []string {
	if r.marked && r.has(len("\\.\r\n")+1) {
		r.doubts = append(r.doubts, fmt.Sprintf(`The "\." on line %d ends the data. The lines after it were not read.`, r.number))
	}
	return r.doubts
}

func (r *Reader) doubtFirstRow(fields []Field) {
	var doubt string
	switch f := r.format; {
	case f.Header == NoHeader && r.namesColumns(fields):
		doubt = "Line 1 looks like a header, and was stored as a row. The HEADER option skips it."
	case f.Header == WithHeader && r.looksLikeTitle(r.header):
		doubt = "Line 1 was skipped as the header, but looks like a title. The line below it was stored as a row."
	case len(fields) > 1 && !slices.ContainsFunc(fields[1:], func(f Field) bool { return !strings.HasPrefix(f.Data, " ") }):
		doubt = "A space follows each delimiter, and is kept as part of each text value."
	default:
		doubt = r.headerAdvice()
	}
	if doubt != "" {
		r.doubts = append(r.doubts, doubt)
	}
}

// doubtEncoding judges a single-byte encoding by the first line that is not ASCII. Any bytes are valid in most of them.
func (r *Reader) doubtEncoding(raw []byte) {
	r.encodingJudged = true
	const format = "Line %d looks like %s, but was read as %s. Name the file's encoding with ENCODING."
	if utf8.Valid(raw) {
		r.doubts = append(r.doubts, fmt.Sprintf(format, r.number, "UTF8", r.charset.Name))
	} else if r.charset.Name == "LATIN1" && slices.ContainsFunc(raw, func(c byte) bool { return 0x80 <= c && c < 0xA0 }) {
		r.doubts = append(r.doubts, fmt.Sprintf(format, r.number, "WIN1252", r.charset.Name))
	}
}

var delimiters = []struct{ character, name, literal string }{
	{";", "semicolons", "';'"}, {"\t", "tabs", `E'\t'`}, {"|", "vertical bars", "'|'"}, {",", "commas", "','"},
}

// otherDelimiter gives advice if another delimiter cuts the line, or the header, into enough fields and this one does not.
func (r *Reader) otherDelimiter() string {
	needed := len(r.format.Columns) - 1
	for _, line := range []string{r.line, r.header} {
		if strings.Count(line, string(rune(r.format.Delimiter))) >= needed {
			continue
		}
		for _, d := range delimiters {
			if strings.Count(line, d.character) < needed {
				continue
			}
			advice := "DELIMITER " + d.literal
			if d.character == "," && r.format.Kind == Text {
				advice = "FORMAT csv"
			}
			return fmt.Sprintf("The fields seem to be separated by %s. Use %s.", d.name, advice)
		}
	}
	return ""
}

// looksLikeTitle reports whether a line has one field at most where several are due. Spreadsheets pad it with delimiters.
func (r *Reader) looksLikeTitle(line string) bool {
	delimiter := string(rune(r.format.Delimiter))
	return len(r.format.Columns) > 1 && !strings.Contains(strings.TrimRight(line, delimiter), delimiter)
}

func (r *Reader) namesColumns(fields []Field) bool {
	for i, column := range r.format.Columns {
		if i >= len(fields) || !strings.EqualFold(strings.TrimSpace(fields[i].Data), column.Name) {
			return false
		}
	}
	return len(r.format.Columns) > 0
}

// isLateHeader reports whether a row names the columns while the line skipped as the header is a title.
func (r *Reader) isLateHeader(fields []Field) bool {
	return r.namesColumns(fields) && r.looksLikeTitle(r.header)
}
