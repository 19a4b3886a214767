package harness

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"sync"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
)

const postgresPrograms = "/usr/lib/postgresql/15/bin"

// PostgresProgram returns the path of one of PostgreSQL 15's programs, such as psql or pgbench.
func PostgresProgram(t testing.TB, name string) string {
	t.Helper()
	path := filepath.Join(postgresPrograms, name)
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
	data := filepath.Join(dir, "postgres")
	owner, err := makePostgresFolder(data)
	if err != nil {
		return "", err
	}
	command := func(program string, args ...string) *exec.Cmd {
		cmd := exec.Command(filepath.Join(postgresPrograms, program), append([]string{"-D", data}, args...)...)
		cmd.Dir, cmd.SysProcAttr = data, &syscall.SysProcAttr{Credential: owner}
		return cmd
	}
	if output, err := command("initdb", "-U", "glassdb", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync").CombinedOutput(); err != nil {
		return "", fmt.Errorf("initdb: %w\n%s", err, output)
	}
	addr, err := freeAddr()
	if err != nil {
		return "", err
	}
	host, port, _ := net.SplitHostPort(addr)
	server := command("postgres", "-h", host, "-p", port, "-k", "", "-F", "--timezone=UTC", "--jit=off", "--autovacuum=off",
		"--shared_buffers=32MB", "--default_transaction_isolation=serializable")
	if err := server.Start(); err != nil {
		return "", err
	}
	atExit(func() {
		_ = server.Process.Signal(syscall.SIGQUIT)
		_ = server.Wait()
	})
	return addr, nil
})

// makePostgresFolder returns who must run PostgreSQL, which refuses to run as root, or nil for this process's user.
func makePostgresFolder(dir string) (*syscall.Credential, error) {
	if err := os.Mkdir(dir, 0o700); err != nil || os.Geteuid() != 0 {
		return nil, err
	}
	account, err := user.Lookup("postgres")
	if err != nil {
		return nil, err
	}
	uid, badUID := strconv.Atoi(account.Uid)
	gid, badGID := strconv.Atoi(account.Gid)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, errors.Join(badUID, badGID, os.Chown(dir, uid, gid))
}
