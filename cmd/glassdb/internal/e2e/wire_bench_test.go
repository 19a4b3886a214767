package e2e

import (
	"bytes"
	"fmt"
	"strconv"
	"testing"

	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

// BenchmarkRoundTrip times pgbench's statements from a client that allocates nothing, so the allocations are the server's.
func BenchmarkRoundTrip(b *testing.B) {
	const rows, lookup = 1000, "SELECT balance FROM accounts WHERE id = "
	n := harness.StartShards(b, 1)
	harness.Exec(b, harness.Connect(b, n.URL()), fmt.Sprintf(`CREATE TABLE accounts (id int PRIMARY KEY, balance int, filler char(84));
		INSERT INTO accounts SELECT n, 0, '' FROM generate_series(0, %d) n; COMMIT; SELECT glassdb.digest()`, rows))
	for name, rounds := range map[string]func(id string) wireMessages{
		"simple":  func(id string) wireMessages { return wireMessages{wireQuery(lookup + id)} },
		"unnamed": func(id string) wireMessages { return wireMessages{wireRun(lookup+"$1", id), wireSync} },
		"prepared": func(id string) wireMessages {
			return wireMessages{
				&pgproto3.Bind{PreparedStatement: "lookup", Parameters: [][]byte{[]byte(id)}, ResultFormatCodes: []int16{0}},
				&pgproto3.Describe{ObjectType: 'P'}, &pgproto3.Execute{}, wireSync,
			}
		},
		"update": func(id string) wireMessages {
			return wireMessages{wireQuery("UPDATE accounts SET balance = balance + 1 WHERE id = " + id)}
		},
	} {
		requests := make([][]byte, rows)
		for i := range requests {
			for _, m := range rounds(strconv.Itoa(i)) {
				requests[i], _ = m.Encode(requests[i]) // they are all small
			}
		}
		b.Run(name, func(b *testing.B) {
			c, answer := wireLogin(b, n.URL()), make([]byte, 1024)
			c.expect("ParseComplete; ready I", &pgproto3.Parse{Name: "lookup", Query: lookup + "$1"}, wireSync)
			b.ReportAllocs()
			for i := 0; b.Loop(); i++ {
				_, err := c.socket.Write(requests[i%rows])
				harness.Check(b, err)
				size, err := c.socket.Read(answer)
				if err != nil || !bytes.HasSuffix(answer[:size], []byte(" 1\x00Z\x00\x00\x00\x05I")) {
					b.Fatalf("got %q, %v", answer[:size], err)
				}
			}
		})
	}
}
