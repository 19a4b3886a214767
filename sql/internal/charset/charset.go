// Package charset converts between UTF-8, in which all text is kept, and the single-byte encodings that clients may use.
package charset

import (
	"bytes"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

// Charset is an encoding. Each writes ASCII, and nothing else, with ASCII's bytes.
type Charset struct {
	Name    string // PostgreSQL's
	ID      int    // as pg_char_to_encoding gives it
	aliases string
	table   *charmap.Charmap
	// controls says that 0x80 to 0x9F are the C1 control characters, which not every table lists.
	controls bool
}

// UTF8 is the server's encoding.
var UTF8 = &Charset{Name: "UTF8", ID: 6, aliases: "unicode"}

var all = []*Charset{
	{Name: "SQL_ASCII"}, UTF8,
	{"LATIN1", 8, "iso88591", charmap.ISO8859_1, true},
	{"LATIN2", 9, "iso88592", charmap.ISO8859_2, true},
	{"LATIN5", 12, "iso88599", charmap.ISO8859_9, true},
	{"LATIN9", 16, "iso885915", charmap.ISO8859_15, true},
	{"WIN1256", 18, "windows1256", charmap.Windows1256, false},
	{"WIN866", 20, "windows866 alt", charmap.CodePage866, false},
	{"KOI8R", 22, "koi8", charmap.KOI8R, false},
	{"WIN1251", 23, "windows1251 win", charmap.Windows1251, false},
	{"WIN1252", 24, "windows1252", charmap.Windows1252, false},
	{"WIN1250", 29, "windows1250", charmap.Windows1250, false},
	{"WIN1253", 30, "windows1253", charmap.Windows1253, false},
	{"WIN1254", 31, "windows1254", charmap.Windows1254, false},
	{"WIN1257", 33, "windows1257", charmap.Windows1257, false},
}

// Named returns the encoding of a name or an alias, or nil. As in PostgreSQL, only its letters and digits count.
func Named(name string) *Charset {
	key := simplify(name)
	for _, c := range all {
		if key == simplify(c.Name) || key != "" && strings.Contains(" "+c.aliases+" ", " "+key+" ") {
			return c
		}
	}
	return nil
}

// ByID returns the encoding of a number, or nil.
func ByID(id int) *Charset {
	for _, c := range all {
		if c.ID == id {
			return c
		}
	}
	return nil
}

func simplify(name string) string {
	return strings.Map(func(r rune) rune {
		if 'a' <= r && r <= 'z' || '0' <= r && r <= '9' {
			return r
		}
		return -1
	}, strings.ToLower(name))
}

// Converts reports whether the encoding's bytes differ from the server's. If not, Decode and Encode only copy.
func (c *Charset) Converts() bool { return c.table != nil }

func (c *Charset) isOwnCode(code rune) bool { return code < utf8.RuneSelf || c.controls && code < 0xA0 }

// Decode appends src as UTF-8. On an error it has appended what came before the bad byte.
func (c *Charset) Decode(dst, src []byte) ([]byte, error) {
	if !c.Converts() {
		return append(dst, src...), nil
	}
	for _, b := range src {
		r := rune(b)
		if !c.isOwnCode(r) {
			if r = c.table.DecodeByte(b); r == utf8.RuneError {
				return dst, untranslatable([]byte{b}, c, UTF8)
			}
		}
		dst = utf8.AppendRune(dst, r)
	}
	return dst, nil
}

// Encode appends the UTF-8 text src in the encoding.
func (c *Charset) Encode(dst, src []byte) ([]byte, error) {
	if !c.Converts() {
		return append(dst, src...), nil
	}
	for _, r := range string(src) {
		b, ok := byte(r), c.isOwnCode(r)
		if !ok {
			if b, ok = c.table.EncodeRune(r); !ok {
				return dst, untranslatable(utf8.AppendRune(nil, r), UTF8, c)
			}
		}
		dst = append(dst, b)
	}
	return dst, nil
}

func untranslatable(character []byte, from, to *Charset) error {
	return sqlerr.New(sqlerr.UntranslatableCharacter,
		`character with byte sequence % #x in encoding "%s" has no equivalent in encoding "%s"`, character, from.Name, to.Name)
}

// ValidPrefix returns the length of the start of UTF-8 bytes that text can hold: up to the first invalid or zero byte.
func ValidPrefix(text []byte) (valid int) {
	if utf8.Valid(text) && bytes.IndexByte(text, 0) < 0 {
		return len(text)
	}
	for {
		c, size := utf8.DecodeRune(text[valid:])
		if c == 0 || c == utf8.RuneError && size == 1 {
			return valid
		}
		valid += size
	}
}
