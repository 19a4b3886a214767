package e2e

import (
	"bytes"
	"fmt"
	"strconv"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

// BenchmarkSchemaLoad measures the write path: each operation is one row, until its transaction has committed.
func BenchmarkSchemaLoad(b *testing.B) {
	for name, definition := range map[string]string{
		"keyed":   "id int PRIMARY KEY, parent int, note text",
		"keyless": "id int, parent int, note text",
		"checked": "id int PRIMARY KEY, parent int REFERENCES parents, note text UNIQUE CHECK (note <> ''), n serial",
	} {
		b.Run(name, func(b *testing.B) {
			conn := harness.Connect(b, harness.StartShards(b, 1).URL())
			harness.Exec(b, conn, `CREATE TABLE parents (id int PRIMARY KEY); INSERT INTO parents SELECT generate_series(0, 99);
				CREATE TABLE t (`+definition+")")
			var file bytes.Buffer
			for i := range b.N {
				fmt.Fprintf(&file, "%d\t%d\tnote %d\n", i, i%100, i)
			}
			b.ReportAllocs()
			b.ResetTimer()
			_, err := conn.PgConn().CopyFrom(b.Context(), &file, "COPY t (id, parent, note) FROM STDIN")
			harness.Check(b, err)
		})
	}
}

// BenchmarkSchemaStatements measures one-row writes in a transaction that never commits, so that the disk is left out.
func BenchmarkSchemaStatements(b *testing.B) {
	const rows, batch = 1000, 100
	for name, sql := range map[string]string{
		"update": "UPDATE accounts SET balance = balance + 1 WHERE id = $1",
		"insert": "INSERT INTO events (account, delta) VALUES ($1, 1)",
		"upsert": "INSERT INTO accounts VALUES ($1, 1) ON CONFLICT (id) DO UPDATE SET balance = excluded.balance RETURNING balance",
	} {
		b.Run(name, func(b *testing.B) {
			conn := harness.Connect(b, harness.StartShards(b, 1).URL())
			harness.Exec(b, conn, `CREATE TABLE accounts (id int PRIMARY KEY, balance int DEFAULT 0, filler char(84) DEFAULT '');
				CREATE TABLE events (id serial, account int REFERENCES accounts, delta int CHECK (delta <> 0), at timestamptz DEFAULT now())`)
			harness.Exec(b, conn, "INSERT INTO accounts SELECT generate_series(0, $1::int)", rows)
			_, err := conn.PgConn().Prepare(b.Context(), "s", sql, nil)
			harness.Check(b, err)
			b.ReportAllocs()
			b.ResetTimer()
			for i := 0; i < b.N; i += batch {
				var statements pgconn.Batch
				statements.ExecParams("BEGIN", nil, nil, nil, nil)
				for j := range batch {
					statements.ExecPrepared("s", [][]byte{strconv.AppendInt(nil, int64((i+j)%rows), 10)}, nil, nil)
				}
				statements.ExecParams("ROLLBACK", nil, nil, nil, nil)
				harness.Check(b, conn.PgConn().ExecBatch(b.Context(), &statements).Close())
			}
		})
	}
}

// BenchmarkSchemaRestore makes tables one statement at a time, as a dump's script does, so the catalog grows with b.N.
func BenchmarkSchemaRestore(b *testing.B) {
	conn := harness.Connect(b, harness.StartShards(b, 1).URL())
	for i := 0; b.Loop(); i++ {
		harness.Exec(b, conn, fmt.Sprintf("CREATE TABLE t%d (id int PRIMARY KEY, note text)", i))
		harness.Exec(b, conn, fmt.Sprintf("CREATE INDEX ON t%d (note)", i))
	}
}
