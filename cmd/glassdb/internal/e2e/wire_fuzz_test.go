package e2e

import (
	"errors"
	"io"
	"net"
	"os"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
)

// FuzzWire sends any bytes as a whole connection. The server must end it without meeting a bug of its own.
func FuzzWire(f *testing.F) {
	log, config := sessionLogged(node.Config{})
	config.SQL.StatementTimeout, config.SQL.Limits.QueryMemory = 200*time.Millisecond, 8<<20
	n := harness.Start(f, config)
	harness.Exec(f, harness.Connect(f, n.URL()), "CREATE ROLE fuzz LOGIN; CREATE TABLE t (id int PRIMARY KEY, note text); GRANT ALL ON t TO fuzz")
	login := &pgproto3.StartupMessage{ProtocolVersion: pgproto3.ProtocolVersion30, Parameters: map[string]string{"user": "fuzz"}}
	for _, messages := range []wireMessages{
		{&pgproto3.SSLRequest{}, login, wireQuery("BEGIN; DECLARE c SCROLL CURSOR WITH HOLD FOR TABLE t; COMMIT; FETCH LAST c"), &pgproto3.Terminate{}},
		{login, wireRun("INSERT INTO t VALUES ($1, $2) RETURNING *", "1", "a"), &pgproto3.Describe{ObjectType: 'P'}, wireFlush, wireRun("ROLLBACK"), wireSync},
		{login, &pgproto3.Parse{Name: "s", Query: "SELECT $1, $2", ParameterOIDs: []uint32{1007, 1700}}, &pgproto3.Describe{ObjectType: 'S', Name: "s"},
			&pgproto3.Bind{DestinationPortal: "p", PreparedStatement: "s", Parameters: [][]byte{make([]byte, 12), make([]byte, 8)}, ParameterFormatCodes: []int16{1}},
			&pgproto3.Execute{Portal: "p", MaxRows: 1}, wireRun("FETCH p"), &pgproto3.Close{ObjectType: 'P', Name: "p"}, wireSync},
		{login, wireQuery("COPY t FROM STDIN"), &pgproto3.CopyData{Data: []byte("2\tb\n")}, &pgproto3.CopyFail{}, &pgproto3.FunctionCall{}},
		{login, &pgproto3.Parse{Query: "FETCH p"}, &pgproto3.Bind{DestinationPortal: "p"}, &pgproto3.Execute{Portal: "p"}, wireSync},
		{&pgproto3.StartupMessage{ProtocolVersion: 3<<16 | 9, Parameters: map[string]string{"user": "nobody", "options": `-c a.b=c\`}},
			&pgproto3.SASLInitialResponse{AuthMechanism: "SCRAM-SHA-256", Data: []byte("n,,n=,r=abc")}},
		{&pgproto3.CancelRequest{ProcessID: 1, SecretKey: []byte("abcd")}},
	} {
		var seed []byte
		for _, m := range messages {
			var err error
			seed, err = m.Encode(seed)
			harness.Check(f, err)
		}
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		c := wireDial(t, n.Addr())
		go func() { // the server may hang up first
			_, _ = c.socket.Write(data)
			_ = c.socket.(*net.TCPConn).CloseWrite()
		}()
		if _, err := io.Copy(io.Discard, c.socket); errors.Is(err, os.ErrDeadlineExceeded) {
			t.Fatal("the server did not end the connection")
		}
		if text := log.String(); strings.Contains(text, "level=ERROR") {
			t.Fatal(text)
		}
	})
}
