package e2e

import (
	"bytes"
	"context"
	"encoding/binary"
	"fmt"
	"net"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

// wireClient speaks the protocol message by message.
type wireClient struct {
	t        testing.TB
	socket   net.Conn
	frontend *pgproto3.Frontend
}

// wireDial opens a socket that has sent nothing yet.
func wireDial(t testing.TB, addr string) *wireClient {
	t.Helper()
	socket, err := net.Dial("tcp", addr)
	harness.Check(t, err)
	return wireOn(t, socket)
}

func wireLogin(t testing.TB, url string) *wireClient {
	t.Helper()
	conn, err := pgconn.Connect(context.Background(), url)
	harness.Check(t, err)
	hijacked, err := conn.Hijack()
	harness.Check(t, err)
	return wireOn(t, hijacked.Conn)
}

func wireOn(t testing.TB, socket net.Conn) *wireClient {
	t.Cleanup(func() { _ = socket.Close() })
	harness.Check(t, socket.SetDeadline(time.Now().Add(harness.Patience)))
	return &wireClient{t, socket, pgproto3.NewFrontend(socket, socket)}
}

// wireBytes is a message that the client library would refuse to encode.
type wireBytes []byte

func (wireBytes) Frontend()                           {}
func (wireBytes) Decode([]byte) error                 { return nil }
func (b wireBytes) Encode(dst []byte) ([]byte, error) { return append(dst, b...), nil }

func wireFrame(kind byte, body string) wireBytes {
	return append(binary.BigEndian.AppendUint32([]byte{kind}, uint32(len(body)+4)), body...)
}

type wireMessages = []pgproto3.FrontendMessage

func (c *wireClient) send(messages ...pgproto3.FrontendMessage) {
	c.t.Helper()
	for _, m := range messages {
		c.frontend.Send(m)
	}
	harness.Check(c.t, c.frontend.Flush())
}

// expect sends messages, and reads as many answers as want lists. "closed" stands for the end of the connection.
func (c *wireClient) expect(want string, messages ...pgproto3.FrontendMessage) {
	c.t.Helper()
	c.send(messages...)
	var got []string
	for _, wanted := range strings.Split(want, "; ") {
		if got = append(got, c.next()); got[len(got)-1] != wanted {
			c.t.Fatalf("\n got: %s\nwant: %s", strings.Join(got, "; "), want)
		}
	}
}

func (c *wireClient) next() string {
	message, err := c.frontend.Receive()
	if err != nil {
		return "closed"
	}
	switch m := message.(type) {
	case *pgproto3.ReadyForQuery:
		return "ready " + string(m.TxStatus)
	case *pgproto3.CommandComplete:
		return string(m.CommandTag)
	case *pgproto3.ErrorResponse:
		return strings.TrimPrefix(m.Severity+" "+m.Code, "ERROR ")
	case *pgproto3.DataRow:
		return "row " + string(bytes.Join(m.Values, []byte(",")))
	case *pgproto3.ParameterStatus:
		return m.Name + "=" + m.Value
	case *pgproto3.ParameterDescription:
		return fmt.Sprint("params ", m.ParameterOIDs)
	case *pgproto3.NegotiateProtocolVersion:
		return fmt.Sprint("negotiate ", m.NewestMinorProtocol&0xFFFF, m.UnrecognizedOptions)
	case *pgproto3.RowDescription:
		text := "columns"
		for _, field := range m.Fields {
			text += " " + string(field.Name) + strings.Repeat("/binary", int(field.Format))
		}
		return text
	}
	return strings.TrimPrefix(fmt.Sprintf("%T", message), "*pgproto3.")
}

var (
	wireSync  = &pgproto3.Sync{}
	wireFlush = &pgproto3.Flush{}
)

func wireQuery(text string) *pgproto3.Query { return &pgproto3.Query{String: text} }

// wireRun is Parse, Bind and Execute in one message.
func wireRun(text string, params ...string) wireBytes {
	bind := &pgproto3.Bind{}
	for _, param := range params {
		bind.Parameters = append(bind.Parameters, []byte(param))
	}
	var encoded []byte
	for _, m := range (wireMessages{&pgproto3.Parse{Query: text}, bind, &pgproto3.Execute{}}) {
		encoded, _ = m.Encode(encoded) // they are all small
	}
	return encoded
}

const wireBound = "ParseComplete; BindComplete; "

// The same conversations run on PostgreSQL, which shows that what they expect is the protocol.
func TestProtocol(t *testing.T) {
	servers := map[string]func(*testing.T) string{"glassdb": func(t *testing.T) string { return harness.StartShards(t, 1).URL() }}
	if !testing.Short() {
		servers["postgres"] = func(t *testing.T) string { return harness.Postgres(t) }
	}
	for server, start := range servers {
		t.Run(server, func(t *testing.T) {
			url := start(t)
			admin := harness.Connect(t, url)
			for name, converse := range wireConversations {
				harness.Exec(t, admin, "DROP TABLE IF EXISTS t; CREATE TABLE t (id int PRIMARY KEY); INSERT INTO t VALUES (1), (2), (3)")
				t.Run(name, func(t *testing.T) { converse(wireLogin(t, url)) })
			}
		})
	}
}

var wireConversations = map[string]func(c *wireClient){
	"empty queries": func(c *wireClient) {
		c.expect("EmptyQueryResponse; ready I; EmptyQueryResponse; ready I", wireQuery(";"), wireQuery("-- ping"))
		c.expect(wireBound+"EmptyQueryResponse; NoData; ready I", wireRun(""), &pgproto3.Describe{ObjectType: 'P'}, wireSync)
		c.expect("columns; row ; SELECT 1; ready I", wireQuery("SELECT"))
	},
	"an error skips to Sync and rolls the batch back": func(c *wireClient) {
		c.expect(wireBound+"INSERT 0 1; "+wireBound+"23505; ready I",
			wireRun("INSERT INTO t VALUES (4)"), wireRun("INSERT INTO t VALUES (1)"), wireRun("INSERT INTO t VALUES (5)"), wireQuery("SELECT 1"), wireSync)
		c.expect("columns count; row 3; SELECT 1; ready I", wireQuery("SELECT count(*) FROM t"))
	},
	"a batch sees its own tables": func(c *wireClient) {
		c.expect(wireBound+"ALTER TABLE; "+wireBound+"INSERT 0 1; "+wireBound+"row x; SELECT 1; ready I", wireRun("ALTER TABLE t ADD note text"),
			wireRun("INSERT INTO t VALUES ($1, $2)", "4", "x"), wireRun("SELECT note FROM t WHERE id = $1", "4"), wireSync)
	},
	"portals are suspended side by side": func(c *wireClient) {
		c.expect("BEGIN; ready T", wireQuery("BEGIN"))
		c.expect(wireBound+"BindComplete; row 1; PortalSuspended; row 1; row 2; PortalSuspended; ready T",
			&pgproto3.Parse{Name: "s", Query: "SELECT id FROM t ORDER BY id"},
			&pgproto3.Bind{DestinationPortal: "a", PreparedStatement: "s"}, &pgproto3.Bind{DestinationPortal: "b", PreparedStatement: "s"},
			&pgproto3.Execute{Portal: "a", MaxRows: 1}, &pgproto3.Execute{Portal: "b", MaxRows: 2}, wireSync)
		c.expect("DELETE 3; ready T", wireQuery("DELETE FROM t"))
		c.expect("row 2; row 3; SELECT 2; SELECT 0; ready T", &pgproto3.Execute{Portal: "a"}, &pgproto3.Execute{Portal: "a"}, wireSync)
		c.expect("columns id; row 3; FETCH 1; COMMIT; ready I", wireQuery("FETCH ALL b; COMMIT"))
		c.expect("34000; ready I", &pgproto3.Execute{Portal: "b"}, wireSync)
	},
	"a write finishes although its rows are not fetched": func(c *wireClient) {
		c.expect(wireBound+"row 4; PortalSuspended; ready I",
			&pgproto3.Parse{Query: "INSERT INTO t VALUES (4), (5) RETURNING id"}, &pgproto3.Bind{}, &pgproto3.Execute{MaxRows: 1}, wireSync)
		c.expect("columns count; row 5; SELECT 1; ready I", wireQuery("SELECT count(*) FROM t"))
	},
	"a portal runs once": func(c *wireClient) {
		c.expect(wireBound+"DELETE 3; 55000; ready I", wireRun("DELETE FROM t"), &pgproto3.Execute{}, wireSync)
	},
	"parameter types are inferred": func(c *wireClient) {
		c.expect("ParseComplete; params [1007 23 20 25]; columns a",
			&pgproto3.Parse{Query: "SELECT $4 AS a FROM t WHERE id = ANY($1) OR id = COALESCE($2, id) LIMIT $3"}, &pgproto3.Describe{ObjectType: 'S'}, wireFlush)
		c.expect("42P18; ready I", &pgproto3.Parse{Query: "SELECT $2::int"}, wireSync)
		c.expect("42601; ready I", &pgproto3.Parse{Query: "SELECT 1; SELECT 2"}, wireSync)
	},
	"formats are chosen column by column": func(c *wireClient) {
		c.expect(wireBound+"columns a/binary b; row \x00\x00\x00\x07,8; SELECT 1; ready I", &pgproto3.Parse{Query: "SELECT $1::int AS a, $2::int AS b"},
			&pgproto3.Bind{Parameters: [][]byte{[]byte("7"), {0, 0, 0, 8}}, ParameterFormatCodes: []int16{0, 1}, ResultFormatCodes: []int16{1, 0}},
			&pgproto3.Describe{ObjectType: 'P'}, &pgproto3.Execute{}, wireSync)
		c.expect("BEGIN; DECLARE CURSOR; columns a/binary; row \x01; FETCH 1; ready T", wireQuery("BEGIN; DECLARE c BINARY CURSOR FOR SELECT true AS a; FETCH c"))
	},
	"a bad Bind is an error": func(c *wireClient) {
		c.expect("ParseComplete; ready I", &pgproto3.Parse{Query: "SELECT $1::int, $2::text"}, wireSync)
		one, two := []byte("1"), []byte("2")
		for _, bad := range []struct {
			code string
			bind pgproto3.FrontendMessage
		}{
			{"08P01", &pgproto3.Bind{Parameters: [][]byte{one}}},
			{"08P01", &pgproto3.Bind{Parameters: [][]byte{one, two}, ParameterFormatCodes: []int16{0, 0, 0}}},
			{"08P01", &pgproto3.Bind{Parameters: [][]byte{one, two}, ResultFormatCodes: []int16{0, 0, 0}}},
			{"08P01", wireFrame('B', "\x00\x00\x00\x00\x00\x02\xff\xff\xff\xfe")},
			{"08P01", wireFrame('B', "no end")},
			{"22023", &pgproto3.Bind{Parameters: [][]byte{one, two}, ParameterFormatCodes: []int16{7}}},
			{"22P02", &pgproto3.Bind{Parameters: [][]byte{[]byte("x"), two}}},
			{"22P03", &pgproto3.Bind{Parameters: [][]byte{[]byte("12345"), two}, ParameterFormatCodes: []int16{1}}},
			{"22021", &pgproto3.Bind{Parameters: [][]byte{one, {0xff}}}},
			{"22021", &pgproto3.Bind{Parameters: [][]byte{one, {0}}}},
			{"26000", &pgproto3.Bind{PreparedStatement: "missing"}},
		} {
			c.expect(bad.code+"; ready I", bad.bind, wireSync)
		}
	},
	"statements are named": func(c *wireClient) {
		parse := &pgproto3.Parse{Name: "s", Query: "SELECT * FROM t WHERE id = 1"}
		c.expect("ParseComplete; 42P05; ready I", parse, parse, wireSync)
		c.expect("columns id; row 1; SELECT 1; ALTER TABLE; ready I", wireQuery("EXECUTE s; ALTER TABLE t ADD note text"))
		c.expect("0A000; ready I", &pgproto3.Bind{PreparedStatement: "s"}, wireSync)
		c.expect("DEALLOCATE; ready I", wireQuery("DEALLOCATE s"))
		c.expect("CloseComplete; ParseComplete; CloseComplete; 26000; ready I", &pgproto3.Close{ObjectType: 'P', Name: "missing"},
			parse, &pgproto3.Close{ObjectType: 'S', Name: "s"}, &pgproto3.Describe{ObjectType: 'S', Name: "s"}, wireSync)
	},
	"a cursor takes parameters": func(c *wireClient) {
		c.expect(wireBound+"BEGIN; "+wireBound+"DECLARE CURSOR; columns id; "+wireBound+"row 3; FETCH 1; ready T", wireRun("BEGIN"),
			wireRun("DECLARE c CURSOR FOR SELECT id FROM t WHERE id > $1", "2"), &pgproto3.Describe{ObjectType: 'P', Name: "c"}, wireRun("FETCH ALL c"), wireSync)
	},
	"a failed block refuses Parse": func(c *wireClient) {
		c.expect("BEGIN; 42703; ready E", wireQuery("BEGIN; SELECT missing"))
		c.expect("25P02; ready E", wireRun("SELECT 1"), wireSync)
		c.expect(wireBound+"ROLLBACK; ready I", wireRun("COMMIT"), wireSync)
	},
	"changed settings are reported": func(c *wireClient) {
		c.expect("BEGIN; SET; application_name=a; ready T", wireQuery("BEGIN; SET application_name = a"))
		c.expect("ROLLBACK; application_name=; ready I", wireQuery("ROLLBACK"))
		c.expect("SET; TimeZone=Asia/Tokyo; ready I; DISCARD ALL; TimeZone=UTC; ready I", wireQuery("SET TIME ZONE 'Asia/Tokyo'"), wireQuery("DISCARD ALL"))
	},
	"text is converted": func(c *wireClient) {
		c.expect("22021; ready I", wireQuery("SELECT 1 WHERE 'a' = '\xe9'"))
		c.expect("SET; client_encoding=LATIN1; ready I", wireQuery("SET client_encoding = latin1"))
		c.expect("columns \xe9 n; row \xe9,233; SELECT 1; ready I", wireQuery("SELECT '\xe9' AS \xe9, ascii('\xe9') AS n"))
		c.expect(wireBound+"row 2; SELECT 1; ready I", wireRun("SELECT octet_length($1::text)", "\xe9"), wireSync)
		c.expect("columns chr; 22P05; ready I", wireQuery("SELECT chr(8364)"))
	},
	"COPY can fail at either end": func(c *wireClient) {
		c.expect("CopyInResponse", wireQuery("COPY t FROM STDIN"))
		c.expect("57014; ready I", &pgproto3.CopyData{Data: []byte("4\n")}, &pgproto3.CopyFail{Message: "no more"})
		c.expect(wireBound+"CopyInResponse", wireRun("COPY t FROM STDIN"), wireSync)
		c.expect("22P02; ready I", &pgproto3.CopyData{Data: []byte("x\n")}, &pgproto3.CopyData{Data: []byte("5\n")}, &pgproto3.CopyDone{}, wireSync)
		c.expect("CopyOutResponse; CopyData; CopyData; CopyData; CopyDone; COPY 3; ready I", wireQuery("COPY t TO STDOUT"))
	},
	"an unknown message ends the connection": func(c *wireClient) {
		c.expect("FATAL 08P01; closed", wireFrame('?', ""))
	},
}

func TestStartup(t *testing.T) {
	n := harness.StartShards(t, 1)
	startup := func(version uint32, more ...string) *pgproto3.StartupMessage {
		m := &pgproto3.StartupMessage{ProtocolVersion: version, Parameters: map[string]string{"user": "glassdb"}}
		for i := 0; i < len(more); i += 2 {
			m.Parameters[more[i]] = more[i+1]
		}
		return m
	}
	const version = pgproto3.ProtocolVersion30
	wireDial(t, n.Addr()).expect("negotiate 0 [_pq_.future]; AuthenticationOk", startup(version+2, "_pq_.future", "on"))
	wireDial(t, n.Addr()).expect("FATAL 0A000; closed", startup(2<<16))
	wireDial(t, n.Addr()).expect("FATAL 28000; closed", startup(version, "user", ""))
	wireDial(t, n.Addr()).expect("FATAL 0A000; closed", startup(version, "replication", "database"))
	wireDial(t, n.Addr()).expect("FATAL 42601; closed", startup(version, "options", "-Z"))
	wireDial(t, n.Addr()).expect("FATAL 08P01; closed", wireBytes("GET / HTTP/1.1\r\n\r\n"))
	wireDial(t, n.Addr()).expect("FATAL 08P01; closed", wireBytes{0, 0, 0, 0})

	c := wireDial(t, n.Addr())
	for _, request := range (wireMessages{&pgproto3.GSSEncRequest{}, &pgproto3.SSLRequest{}}) {
		c.send(request)
		answer := []byte{0}
		if _, err := c.socket.Read(answer); err != nil || answer[0] != 'N' {
			t.Fatalf("%T: got %q, %v", request, answer, err)
		}
	}
	c.expect("AuthenticationOk", startup(version, "client_encoding", "'utf-8'", "options", `-c application_name=a\ b --work-mem=1MB`))
	for answer := ""; answer != "ready I"; {
		if answer = c.next(); answer == "closed" {
			t.Fatal("the login failed")
		}
	}
	c.expect("columns a b; row a b,1MB", wireQuery("SELECT current_setting('application_name') AS a, current_setting('work_mem') AS b"))
}

// A statement that is prepared now and run later must see what was committed in between.
func TestPreparingTakesNoSnapshot(t *testing.T) {
	n := harness.StartShards(t, 1)
	c, other := wireLogin(t, n.URL()), harness.Connect(t, n.URL())
	harness.Exec(t, other, "CREATE TABLE t (id int)")
	c.expect("ParseComplete", &pgproto3.Parse{Query: "SELECT count(*) FROM t"}, wireFlush)
	harness.Exec(t, other, "INSERT INTO t VALUES (1)")
	c.expect("BindComplete; row 1; SELECT 1; ready I", &pgproto3.Bind{}, &pgproto3.Execute{}, wireSync)
}

func TestPreparedAsOfAfterTheColumnsChanged(t *testing.T) {
	n := harness.StartShards(t, 1)
	c, other := wireLogin(t, n.URL()), harness.Connect(t, n.URL())
	harness.Exec(t, other, "CREATE TABLE t (id int PRIMARY KEY, old text); INSERT INTO t VALUES (1, 'a')")
	before := &pgproto3.Bind{Parameters: [][]byte{[]byte(harness.Value[string](t, other, "SELECT glassdb.block()::text"))}}
	harness.Exec(t, other, "ALTER TABLE t DROP old, ADD new int, ADD newer int")
	c.expect(wireBound+"columns id old; row 1,a; SELECT 1; ready I",
		&pgproto3.Parse{Query: "SELECT * FROM t AS OF BLOCK $1"}, before, &pgproto3.Describe{ObjectType: 'P'}, &pgproto3.Execute{}, wireSync)
	// A client that has not asked for the portal's columns would take the rows for today's.
	c.expect("BindComplete; 0A000; ready I", before, &pgproto3.Execute{}, wireSync)
}
