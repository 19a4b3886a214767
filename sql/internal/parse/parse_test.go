package parse

import (
	"errors"
	"flag"
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	pg "github.com/pganalyze/pg_query_go/v6"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

var limits = Limits{Bytes: 8 << 20, Depth: 1000}

func failure(text string) sqlerr.Error {
	_, err := Parse(text, limits)
	if e, ok := errors.AsType[*sqlerr.Error](err); ok {
		return *e
	}
	return sqlerr.Error{}
}

func TestEveryKindOfChainIsBounded(t *testing.T) {
	chains := []struct{ start, open, middle, close string }{
		{"SELECT ", "1+", "1", ""},
		{"SELECT ", "NOT ", "true", ""},
		{"SELECT ", "- ", "a", ""},
		{"SELECT ", "", "1", "::int"},
		{"SELECT ", "", "1", " IS NULL"},
		{"SELECT ", "", "a", ` COLLATE "C"`},
		{"SELECT ", "", "a", " AT TIME ZONE 'UTC'"},
		{"SELECT ", "(", "1", ")"},
		{"SELECT ", "abs(", "1", ")"},
		{"SELECT ", "ARRAY[", "1", "]"},
		{"SELECT ", "(SELECT ", "1", ")"},
		{"SELECT ", "CASE WHEN a THEN ", "1", " END"},
		{"SELECT ", "1 + /* ' */ ", "1", ""},
		{"SELECT ", `E'\'' || `, "1", ""},
		{"", "SELECT 1, 2 UNION ", "SELECT 1, 2", ""},
		{"", "SELECT 1 AS case UNION ", "SELECT 1", ""},
		{"SELECT * FROM a", "", "", " JOIN b ON true AND true"},
		{"SELECT * FROM a", "", "", ", b"},
		{"SELECT * FROM t AS OF BLOCK (", "1+", "1)", ""},
		{"VERIFY DIGEST (", "'a'||", "'a')", ""},
	}
	for _, c := range chains {
		build := func(n int) string { return c.start + strings.Repeat(c.open, n) + c.middle + strings.Repeat(c.close, n) }
		if e := failure(build(990)); e.Code != "" {
			t.Errorf("%s: just under the limit: %s", build(2), e.Message)
		}
		if e := failure(build(100_000)); e.Code != sqlerr.StatementTooComplex {
			t.Errorf("%s: far over the limit: got %q", build(2), e.Code)
		}
	}
}

func TestListsAreNotNesting(t *testing.T) {
	const n = 3000
	for _, text := range []string{
		"SELECT 1 WHERE a IN (" + strings.Repeat("-1, ", n) + "1)",
		"INSERT INTO t VALUES " + strings.Repeat("(1+1, 'a'::text), ", n) + "(1, 'a')",
		"SELECT 1 WHERE " + strings.Repeat("a = 1 OR ", n) + "true",
		"SELECT CASE " + strings.Repeat("WHEN a = 1 THEN 2 ", n) + "END",
		strings.Repeat("SELECT 1 UNION SELECT 2;", n),
		"SELECT '" + strings.Repeat("(", n) + "', $x$" + strings.Repeat("(", n) + "$x$",
	} {
		if e := failure(text); e.Code != "" {
			t.Errorf("%.40s: %s", text, e.Message)
		}
	}
}

func TestErrorsPointIntoTheClientsText(t *testing.T) {
	// Each text has a ^ before the place of its error.
	for _, marked := range []string{
		"SELECT 'é' FROM ^FROM",
		"SELECT * FROM t AS OF BLOCK 1 WHERE ^WHERE",
		"SELECT * FROM t AS OF BLOCK (1 + ^)",
		"SELECT * FROM t AS OF BLOCK ^WHERE",
		"SELECT 1; VERIFY FROM DIGEST 'é' SELECT FROM ^FROM",
		"VERIFY FROM ^BLOCK 1 SELECT 1",
		"VERIFY DIGEST 'a' ^'b'",
		"VERIFY^",
		"SELECT 1 ^AS OF BLOCK 1",
		"DELETE FROM t ^AS OF BLOCK 1",
		"SELECT * FROM t AS OF BLOCK 1 x ^AS OF BLOCK 2",
		"SELECT ^1abc",
	} {
		text := strings.Replace(marked, "^", "", 1)
		want := strings.Index(marked, "^") + 1
		if e := failure(text); e.Code != sqlerr.SyntaxError || e.Offset != want {
			t.Errorf("%s: got %q %q at %d, want a syntax error at %d", marked, e.Code, e.Message, e.Offset, want)
		}
	}
}

func TestAsOfBelongsToItsTable(t *testing.T) {
	text := `VERIFY FROM DIGEST $1 SELECT 'AS OF BLOCK 9', 1 AS of FROM a AS OF BLOCK 1 x, s."b" AS y AS OF TIMESTAMP '2020-01-01'::timestamptz, c`
	s, err := One(text)
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	for _, item := range s.Node.GetSelectStmt().FromClause {
		table := item.GetRangeVar()
		clause, has := s.AsOf[table.Location]
		got = append(got, fmt.Sprint(text[table.Location:table.Location+1], table.Alias.GetAliasname(), " ", has, clause.Kind))
	}
	if want := []string{"ax true 0", "sy true 1", "c false 0"}; !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if from := s.Verify.From.GetParamRef(); from.GetNumber() != 1 || int(from.Location) != strings.Index(text, "$1") {
		t.Errorf("FROM DIGEST is %v", s.Verify.From)
	}
}

func TestShapesAndLiftedValues(t *testing.T) {
	const first, second = "UPDATE t SET a = -1, b = 'x' WHERE id = 5 RETURNING 7", "UPDATE t SET a = -200, b = 'it''s' WHERE id = 61 RETURNING 8"
	key, literals, _ := Shape(nil, nil, first)
	otherKey, otherLiterals, _ := Shape(nil, nil, second)
	if string(key) != string(otherKey) {
		t.Fatalf("the shapes differ: %q, %q", key, otherKey)
	}
	s, err := One(first)
	if err != nil {
		t.Fatal(err)
	}
	tree, lifted := Lift(s, literals)
	var values []string
	for _, l := range lifted {
		values = append(values, l.Value(second, otherLiterals))
	}
	if want := []string{"-200", "it's", "61"}; !slices.Equal(values, want) {
		t.Errorf("got %q, want %q", values, want)
	}
	printed, err := pg.Deparse(&pg.ParseResult{Version: 170007, Stmts: []*pg.RawStmt{{Stmt: tree.Node}}})
	if want := "UPDATE t SET a = $1, b = $2 WHERE id = $3 RETURNING 7"; printed != want {
		t.Errorf("got %q (%v), want %q", printed, err, want)
	}
}

func TestPasswordsAreHidden(t *testing.T) {
	for text, want := range map[string]string{
		"ALTER ROLE a PASSWORD 'it''s'":          "ALTER ROLE a PASSWORD '?'",
		`create user a password E'a\'b' login`:   "create user a password '?' login",
		"ALTER ROLE a PASSWORD $x$cut sho":       "ALTER ROLE a PASSWORD '?'",
		`ALTER ROLE "a" PASSWORD "wrong quotes"`: `ALTER ROLE "a" PASSWORD '?'`,
		"ALTER ROLE a PASSWORD unquoted":         "ALTER ROLE a PASSWORD '?'",
		"SELECT password FROM t":                 "SELECT password FROM t",
		"SELECT 'password'":                      "SELECT 'password'",
	} {
		if got := HidePasswords(text); got != want {
			t.Errorf("%s: got %s", text, got)
		}
	}
}

func treeDepth(m protoreflect.Message) (depth int) {
	eachChild(m, func(_ protoreflect.Name, child protoreflect.Message) { depth = max(depth, treeDepth(child)) })
	return depth + 1
}

// FuzzParse repeats a piece of a text, since that is how a tree gets deep. Whatever passes the guard must be shallow,
// and what is done in Go must agree with the C parser.
func FuzzParse(f *testing.F) {
	f.Add("SELECT ", "1+", "1")
	f.Add("SELECT a", " BETWEEN 1 AND 2 IS TRUE", "")
	f.Add("SELECT 1 ", "UNION SELECT 1 end ", "")
	f.Add("VERIFY FROM DIGEST $1 SELECT * FROM t AS OF BLOCK (1", "", ") WHERE id IN (-1, 'a''b')")
	f.Add("VERIFY PROMISE 'a'", ", $1::text", "; VERIFY DIGEST 'a' TO DIGEST 'b'")
	f.Add("PREPARE p AS VERIFY UPDATE t SET a = - 1", "/*/* ' */*/ || 'a'\n'b'", " || $q$;$q$ || E'\\'' || U&'a'")
	f.Add("INSERT INTO t VALUES (1.5e3, 'a')", ", (.5, b'1')", " -- ;")
	f.Add("SELECT a IN (1", ", -2, 'b', NULL", ") OR ARRAY[$1, 2] = b")
	f.Fuzz(checkRepeated)
}

func checkRepeated(t *testing.T, start, piece, end string) {
	const depth, repeats, messagesPerLevel = 8, 150, 12
	text := start + strings.Repeat(piece, repeats) + end
	statements, err := Parse(text, Limits{Bytes: 64 << 10, Depth: depth})
	if err != nil {
		if e, ok := errors.AsType[*sqlerr.Error](err); !ok || e.Offset > len(text)+1 {
			t.Fatalf("the error is %#v", err)
		}
		return
	}
	for _, s := range statements {
		if s.Node != nil && treeDepth(s.Node.ProtoReflect()) > messagesPerLevel*(depth+2) {
			t.Fatalf("%s%s…%s: a tree of depth %d passed the guard", start, piece, end, treeDepth(s.Node.ProtoReflect()))
		}
		if _, literals, ok := Shape(nil, nil, text); ok && s.Node != nil {
			_, lifted := Lift(s, literals)
			for _, l := range lifted {
				l.Value(text, literals)
			}
		}
	}
	compareStrings(t, text)
	compareWithC(t, text)
}

var trials = flag.Int("trials", 5000, "how many random chains to try")

// Random bytes seldom parse. Random keywords do, and find the chains that the guard does not know.
func TestRandomChainsAreBounded(t *testing.T) {
	starts := []string{"SELECT a ", "SELECT ", "SELECT 1 FROM t ", "SELECT 1 FROM t WHERE a ", "UPDATE t SET a = a ", "SELECT CASE WHEN a ", "SELECT a IN (1", "VALUES (1)"}
	ends := []string{"", " a", " THEN 1 END", ")", " AS OF BLOCK 1"}
	words := strings.Fields(`a a a 1 1 'x' $1 t , , . ( ) (1) [1] + - * :: int = || NOT IS NULL TRUE DISTINCT FROM AND OR BETWEEN SYMMETRIC IN LIKE ESCAPE
		SIMILAR TO COLLATE AT TIME ZONE LOCAL ANY ALL ISNULL DOCUMENT NORMALIZED JSON OPERATOR(+) CASE WHEN THEN ELSE END JOIN CROSS NATURAL LEFT ON USING
		UNION EXCEPT SELECT VALUES TABLE AS OF WITH ORDER BY GROUP WHERE LIMIT ARRAY ROW OVER FILTER WITHIN interval ; /**/`)
	random := rand.New(rand.NewPCG(1, 2))
	pick := func(from []string) string { return from[random.IntN(len(from))] }
	for range *trials {
		start, piece, end := pick(starts), "", pick(ends)
		for range 1 + random.IntN(5) {
			piece += pick(words) + " "
		}
		checkRepeated(t, start, piece, end)
	}
}

func compareStrings(t *testing.T, text string) {
	scanned, err := pg.Scan(text)
	if err != nil {
		t.Fatalf("it parses, but does not scan: %v", err)
	}
	var ours, theirs []int32
	for _, token := range Tokens(text) {
		if token.Kind == String || token.Kind == OtherString {
			ours = append(ours, token.Start)
		}
	}
	for _, token := range scanned.Tokens {
		if slices.Contains([]pg.Token{pg.Token_SCONST, pg.Token_USCONST, pg.Token_BCONST, pg.Token_XCONST}, token.Token) {
			theirs = append(theirs, token.Start)
		}
	}
	if !slices.Equal(ours, theirs) {
		t.Fatalf("strings start at %v, but the C scanner has them at %v", ours, theirs)
	}
}

// compareWithC checks the tree of a text whose lists are read in Go, and reports whether they were.
func compareWithC(t *testing.T, text string) bool {
	got, cut := parseWithoutLists(text)
	if !cut {
		return false
	}
	want, err := parseInC(text, 0)
	if err != nil || !proto.Equal(&pg.ParseResult{Stmts: got}, &pg.ParseResult{Stmts: want}) {
		t.Errorf("%s:\n got %v\nwant %v (%v)", text, got, want, err)
	}
	return true
}

func TestListsOfLiteralsGiveTheSameTree(t *testing.T) {
	const items = `0, -0, 007, - 1, 2147483647, 2147483648, -2147483648, 1.50, -.5e3, '', 'é''s', NULL, True, false, DEFAULT, $1, /* c */ $22, 1`
	const row = "(" + items + ")"
	for text, want := range map[string]bool{
		"INSERT INTO t VALUES" + row + ", (now(), 1), " + row + "," + row + ", (1 + 1) RETURNING a; SELECT 1": true,
		"SELECT * FROM (VALUES " + strings.Repeat("(1),", 20) + "(2)) v, (SELECT 1) w":                        true,
		"SELECT a NOT IN " + row + ", ARRAY[" + items + ", a], b IN (" + items + " + 1)":                      true,
		"CREATE TABLE p PARTITION OF t FOR VALUES IN " + row:                                                  false,
		"MERGE INTO t USING s ON true WHEN NOT MATCHED THEN INSERT VALUES " + row:                             false,
		"SELECT a IN (" + items + ",)":  false,
		"VALUES " + row + ", (" + items: false,
	} {
		if got := compareWithC(t, text); got != want {
			t.Errorf("%s: read in Go: %v, want %v", text, got, want)
		}
	}
}

func TestPromisesAfterADigestAreNotTables(t *testing.T) {
	limits := Limits{Bytes: MaxBytes, Depth: 50}
	if _, err := Parse("SELECT 1; VERIFY FROM DIGEST 'd' PROMISE 'p'"+strings.Repeat(", 'p'", 200), limits); err != nil {
		t.Error(err)
	}
	for _, start := range []string{"SELECT verify FROM t", "VERIFY FROM DIGEST 'd' SELECT FROM t"} {
		if _, err := Parse(start+strings.Repeat(", t", 200), limits); err == nil || !strings.Contains(err.Error(), "nesting limit") {
			t.Errorf("%s, with 200 more tables: got %v", start, err)
		}
	}
}
