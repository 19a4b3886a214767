package e2e

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

func copyTarget(t *testing.T) *pgx.Conn {
	conn := harness.Connect(t, harness.StartShards(t, 1).URL())
	harness.Exec(t, conn, "CREATE TABLE sales (name text PRIMARY KEY, day date, amount numeric)")
	return conn
}

func copiedRows(t *testing.T, conn *pgx.Conn) string {
	return harness.Value[string](t, conn, "SELECT coalesce(string_agg(concat_ws('|', name, day, amount), ';' ORDER BY name), '') FROM sales")
}

func TestCopyReadsFilesAsPeopleSaveThem(t *testing.T) {
	conn := copyTarget(t)
	for _, c := range []struct{ name, setting, options, file string }{
		{"CRLF", "", "csv", "café,2024-02-01,1.50\r\nz,,\r\n"},
		{"CR", "", "csv", "café,2024-02-01,1.50\rz,,\r"},
		{"no last line ending", "", "csv", "café,2024-02-01,1.50\nz,,"},
		{"byte-order mark", "", "csv", "\ufeffcafé,2024-02-01,1.50\nz,,\n"},
		{"byte-order mark before a quote", "", "csv, HEADER match", "\ufeff\"name\",day,amount\r\ncafé,2024-02-01,1.50\r\nz,,\r\n"},
		{"byte-order mark against the encoding", "", "csv, ENCODING 'WIN1252'", "\ufeffcafé,2024-02-01,1.50\nz,,\n"},
		{"LATIN1", "", "csv, ENCODING 'latin1'", "caf\xe9,2024-02-01,1.50\nz,,\n"},
		{"client_encoding", "client_encoding = 'WIN1252'", "text", "caf\xe9\t2024-02-01\t1.50\nz\t\\N\t\\N\n"},
		{"month first", "", "csv", "café,2/1/2024, 1.50 \nz,,\n"},
		{"day first", "datestyle = 'ISO, DMY'", "csv, DELIMITER ';'", "café;01.02.2024;1.50\nz;;\n"},
		{"month's name", "", "csv", "café,\"Feb 1, 2024\",+1.50\nz,,\n"},
		{"quoted blanks", "", "csv, FORCE_NULL (day, amount)", "café,1-Feb-2024,1.50\n\"z\",\"\",\"\"\n"},
	} {
		t.Run(c.name, func(t *testing.T) {
			if harness.Exec(t, conn, "TRUNCATE sales"); c.setting != "" {
				harness.Exec(t, conn, "SET "+c.setting)
			}
			_, err := conn.PgConn().CopyFrom(t.Context(), iotest.OneByteReader(strings.NewReader(c.file)), "COPY sales FROM STDIN (FORMAT "+c.options+")")
			harness.Exec(t, conn, "RESET ALL")
			harness.Check(t, err)
			clientExpects(t, "rows", copiedRows(t, conn), "café|2024-02-01|1.50;z")
		})
	}
}

func TestCopyExplainsWhatItCannotRead(t *testing.T) {
	conn := copyTarget(t)
	const good = "a,2024-02-01,1\n"
	for _, c := range []struct{ name, options, file, code, where, hint string }{
		{"UTF-16", "csv", "\xff\xfea\x00,\x00,\x00\n\x00", "22021", "line 1", "UTF-16"},
		{"UTF-16 with no mark", "csv, ENCODING 'LATIN1'", "a\x00,\x00,\x00\n\x00", "22021", "line 1", "UTF-16"},
		{"spreadsheet", "csv", "PK\x03\x04\x14\x00", "22021", "line 1", "spreadsheet"},
		{"code page", "csv", good + "caf\xe9,,\n", "22021", "line 2, column name", "WIN1252"},
		{"semicolons", "csv, HEADER", "name;day;amount\na;2024-02-01;1\n", "22P04", "line 2", "semicolons"},
		{"commas in text", "text", good, "22P04", "line 1", "FORMAT csv"},
		{"title", "csv, HEADER", "Sales in February\nname,day,amount\n" + good, "22P04", "line 2", "title"},
		{"header", "csv", "name,day,amount\n" + good, "22007", "line 1, column day", "HEADER"},
		{"blank line", "csv", good + "\nb,,\n", "22P04", "line 2", "blank"},
		{"open quote", "csv", good + "\"b,,\nc,,\n", "22P04", "column name", "line 2"},
		{"mixed line endings", "csv", good + "b,,\r\n", "22P04", "line 2", "line ending"},
		{"day first", "csv", good + "b,31/01/2024,1\n", "22008", "line 2, column day", "ISO, DMY"},
		{"serial date", "csv", good + "b,45323,1\n", "22007", "line 2, column day", "count of days"},
		{"formula", "csv", good + "b,,#DIV/0!\n", "22P02", "line 2, column amount", "formula"},
		{"minus sign", "csv", good + "b,,\u22127\n", "22P02", "line 2, column amount", "ASCII"},
		{"other order", "csv, HEADER", "name,amount,day\na,1.5,2024-02-01\n", "22007", "line 2, column day", "another order"},
		{"padded title", "csv, HEADER", "Sales,,\n,,\nname,day,amount\n" + good, "23502", "line 2", "title"},
		{"thousands", "csv", good + "b,,\"1,234.50\"\n", "22P02", "line 2, column amount", "thousands"},
		{"missing value", "csv", good + "b,,N/A\n", "22P02", "line 2, column amount", "NULL option"},
		{"extra field", "csv", good + "b,,1,\n", "22P04", "line 2", "ends with a delimiter"},
		{"repeated key", "csv", good + "b,,\n" + good, "23505", "line 3", ""},
	} {
		t.Run(c.name, func(t *testing.T) {
			_, err := conn.PgConn().CopyFrom(t.Context(), strings.NewReader(c.file), "COPY sales FROM STDIN (FORMAT "+c.options+")")
			e, refused := errors.AsType[*pgconn.PgError](err)
			if !refused || e.Code != c.code || !strings.Contains(e.Where, c.where) || !strings.Contains(e.Hint, c.hint) {
				t.Errorf("got %#v, want %s at %q with a hint of %q", err, c.code, c.where, c.hint)
			}
			clientExpects(t, "rows", copiedRows(t, conn), "")
		})
	}
}

func TestCopyWarnsOfWhatItMayHaveMisread(t *testing.T) {
	config, err := pgx.ParseConfig(harness.StartShards(t, 1).URL())
	harness.Check(t, err)
	var warnings string
	config.OnNotice = func(_ *pgconn.PgConn, n *pgconn.Notice) { warnings += n.Message }
	conn, err := pgx.ConnectConfig(t.Context(), config)
	harness.Check(t, err)
	defer conn.Close(t.Context())
	harness.Exec(t, conn, "CREATE TABLE people (name text, town text)")
	for _, c := range []struct{ options, file, warning string }{
		{"HEADER", "Name,Town\r\nZoë,Köln\r\n\\.\r\n", ""},
		{"HEADER, ENCODING 'LATIN1'", "who,where\nZo\xeb,K\xf6ln\n", ""},
		{"HEADER false", "name,town\na,b\n", "looks like a header"},
		{"HEADER", "town,name\na,b\n", "another order"},
		{"HEADER", "name, town\na, b\n", "A space follows"},
		{"ENCODING 'WIN1252'", "a,b\nZoë,Köln\n", "Line 2 looks like UTF8"},
		{"ENCODING 'LATIN1'", "a,\x805\n", "looks like WIN1252"},
		{"HEADER false", "a,b\n\\.\nc,d\n", "were not read"},
	} {
		warnings = ""
		_, err := conn.PgConn().CopyFrom(t.Context(), strings.NewReader(c.file), "COPY people FROM STDIN (FORMAT csv, "+c.options+")")
		if err != nil || !strings.Contains(warnings, c.warning) || c.warning == "" && warnings != "" {
			t.Errorf("%q: got %v and the warnings %q, want %q", c.file, err, warnings, c.warning)
		}
	}
}

func TestCopyThatTheClientGivesUpStoresNothing(t *testing.T) {
	conn := copyTarget(t)
	file := io.MultiReader(strings.NewReader("a,,\n\\.\n"), iotest.ErrReader(errors.New("the disk went away")))
	_, err := conn.PgConn().CopyFrom(t.Context(), file, "COPY sales FROM STDIN CSV")
	clientExpects(t, "error", harness.Code(err), "57014")
	clientExpects(t, "rows", copiedRows(t, conn), "")
}

// Each format's bytes must be PostgreSQL's, and must read back as the same rows.
func TestCopyFormatsMatchPostgres(t *testing.T) {
	glassdb, postgres := sampleServers(t)
	ours, theirs := harness.Connect(t, glassdb), harness.Connect(t, postgres)
	harness.Exec(t, ours, "CREATE TABLE copied AS SELECT * FROM samples WHERE false")
	out := func(conn *pgx.Conn, table, options string) string {
		var file bytes.Buffer
		_, err := conn.PgConn().CopyTo(t.Context(), &file, "COPY (SELECT * FROM "+table+" ORDER BY id) TO STDOUT ("+options+")")
		harness.Check(t, err)
		return file.String()
	}
	for _, options := range []string{
		"FORMAT text", "FORMAT text, HEADER, DELIMITER '-', NULL 'none'", "FORMAT csv", "FORMAT binary",
		`FORMAT csv, HEADER, QUOTE '''', ESCAPE '\', DELIMITER ' ', NULL 'abc'`,
	} {
		file := out(theirs, "samples", options)
		sameAsPostgres(t, options, out(ours, "samples", options), file)
		harness.Exec(t, ours, "TRUNCATE copied")
		_, err := ours.PgConn().CopyFrom(t.Context(), strings.NewReader(file), "COPY copied FROM STDIN ("+options+")")
		harness.Check(t, err)
		sameAsPostgres(t, options+", read back", out(ours, "copied", options), file)
	}
}

// BenchmarkCopy loads a million rows into a keyed table, until they are sealed.
func BenchmarkCopy(b *testing.B) {
	const rows = 1_000_000
	file := make([]byte, 0, 32*rows)
	for i := range rows {
		file = fmt.Appendf(file, "%d\t%d\tcustomer %d\n", i, i*7919%100_000, i)
	}
	for b.Loop() {
		n := harness.StartShards(b, 1)
		conn := harness.Connect(b, n.URL())
		harness.Exec(b, conn, "CREATE TABLE accounts (id bigint PRIMARY KEY, balance bigint NOT NULL, name text)")
		_, err := conn.PgConn().CopyFrom(b.Context(), bytes.NewReader(file), "COPY accounts FROM STDIN")
		harness.Check(b, err)
		harness.Exec(b, conn, "SELECT glassdb.digest()")
	}
}
