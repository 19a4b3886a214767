package harness

import (
	"context"
	"os"
	"path/filepath"
	"sync"
	"testing"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/postgres"
)

// PostgresProgram returns the path of one of PostgreSQL 15's programs, such as psql or pgbench.
func PostgresProgram(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(postgres.Programs, name)
	if _, err := os.Stat(path); err != nil {
		Missing(t, "PostgreSQL 15 is not installed: "+err.Error())
	}
	return path
}

// postgresTurn is held by the test that uses PostgreSQL, whose roles and database name cannot be shared.
var postgresTurn sync.Mutex

// Postgres returns the URL of an empty database in a scratch PostgreSQL 15 (UTF8, collation C, UTC). As in GlassDB, the
// database and the superuser are named glassdb. Tests take turns, so one test must not call it twice.
func Postgres(t testing.TB) string {
	t.Helper()
	PostgresProgram(t, "postgres")
	addr, err := postgresAddr()
	Check(t, err)
	postgresTurn.Lock()
	t.Cleanup(postgresTurn.Unlock)
	var admin *pgx.Conn
	Eventually(t, "PostgreSQL takes connections", func() bool {
		admin, err = pgx.Connect(t.Context(), "postgres://glassdb@"+addr+"/postgres")
		return err == nil
	})
	defer admin.Close(context.WithoutCancel(t.Context()))
	Exec(t, admin, "DROP DATABASE IF EXISTS glassdb WITH (FORCE)")
	for _, role := range Value[[]string](t, admin, "SELECT array_agg(oid::regrole::text) FROM pg_roles WHERE oid >= 16384") {
		Exec(t, admin, "DROP ROLE "+role)
	}
	Exec(t, admin, "CREATE DATABASE glassdb")
	return "postgres://glassdb@" + addr + "/glassdb"
}

var postgresAddr = sync.OnceValues(func() (string, error) {
	dir, err := scratch()
	if err != nil {
		return "", err
	}
	server, err := postgres.Start(postgres.Programs, filepath.Join(dir, "postgres"),
		"fsync=off", "jit=off", "autovacuum=off", "shared_buffers=32MB", "default_transaction_isolation=serializable")
	if err != nil {
		return "", err
	}
	atExit(server.Stop)
	return server.Addr, nil
})
