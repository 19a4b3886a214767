package e2e

import (
	"bytes"
	"fmt"
	"testing"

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
