package e2e

import (
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness/sqlgen"
)

var (
	firstQuerySeed = flag.Uint64("query-seed", 1, "the first seed of TestRandomQueries")
	querySchemas   = flag.Uint64("query-schemas", 6, "how many schemas TestRandomQueries makes")
)

// queryAnswer returns a query's columns with their types, and then its rows; or else its SQLSTATE.
func queryAnswer(t *testing.T, conn *pgx.Conn, query string, ordered bool) (lines []string, err error) {
	result := conn.PgConn().ExecParams(t.Context(), query, nil, nil, nil, nil).Read()
	if result.Err != nil {
		return []string{harness.Code(result.Err)}, result.Err
	}
	for _, row := range result.Rows {
		var line strings.Builder
		for _, cell := range row {
			if cell == nil {
				line.WriteString(" NULL")
			} else {
				fmt.Fprintf(&line, " %q", cell)
			}
		}
		lines = append(lines, line.String())
	}
	if !ordered {
		slices.Sort(lines)
	}
	heading := ""
	for _, f := range result.FieldDescriptions {
		heading += fmt.Sprintf(" %s:%d(%d)", f.Name, f.DataTypeOID, f.TypeModifier)
	}
	return slices.Insert(lines, 0, heading), nil
}

func TestRandomQueries(t *testing.T) {
	const queriesPerSchema = 150
	schemas := *querySchemas
	if testing.Short() {
		schemas = 1
	}
	oracle, ours := harness.Connect(t, harness.Postgres(t)), harness.Connect(t, harness.StartShards(t, 2).URL())
	harness.Exec(t, oracle, "SET jit = off")
	var asked, withRows, failures int
	for seed := *firstQuerySeed; seed < *firstQuerySeed+schemas; seed++ {
		g := sqlgen.New(seed)
		schema := fmt.Sprintf("CREATE SCHEMA s%[1]d; SET search_path = s%[1]d;\n%s", seed, strings.Join(g.Schema(), ";\n"))
		harness.Exec(t, oracle, schema)
		harness.Exec(t, ours, schema)
		for range queriesPerSchema {
			query, ordered := g.Query()
			want, refusal := queryAnswer(t, oracle, query, ordered)
			if asked++; refusal != nil && strings.Contains(refusal.Error(), "FULL JOIN is only supported") {
				continue // GlassDB takes any condition
			}
			if len(want) > 1 {
				withRows++
			}
			if got, err := queryAnswer(t, ours, query, ordered); !slices.Equal(got, want) {
				t.Errorf("seed %d: %s;\nGlassDB (%v):\n%s\nPostgreSQL (%v):\n%s", seed, query, err, strings.Join(got, "\n"), refusal, strings.Join(want, "\n"))
				if failures++; failures == 20 {
					t.FailNow()
				}
			}
		}
	}
	if t.Logf("%d queries, %d of them with rows", asked, withRows); withRows < asked/5 {
		t.Error("too few queries give rows for the comparison to mean much")
	}
}
