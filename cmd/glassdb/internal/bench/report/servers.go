package report

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/postgres"
)

const (
	cacheMiB = 2048
	patience = time.Minute // for a server to start or stop
)

// folder returns the name of a folder that does not exist yet.
func (s *suite) folder() string {
	s.folders++
	return filepath.Join(s.scratch, strconv.Itoa(s.folders))
}

// server is a running system, with an open connection.
type server struct {
	addr string
	conn *pgx.Conn
	// The rest is GlassDB's.
	data, http string
	process    *exec.Cmd
	log        bytes.Buffer
}

func (v *server) url() string { return "postgres://glassdb@" + v.addr + "/glassdb?sslmode=disable" }

// connect waits until a server answers queries.
func (s *suite) connect(url string) (conn *pgx.Conn, err error) {
	for deadline := time.Now().Add(patience); time.Now().Before(deadline) && s.ctx.Err() == nil; time.Sleep(50 * time.Millisecond) {
		if conn, err = pgx.Connect(s.ctx, url); err == nil {
			return conn, nil
		}
	}
	return nil, errors.Join(err, s.ctx.Err())
}

// withPostgres lends an empty PostgreSQL.
func (s *suite) withPostgres(use func(*server) error) error {
	data := s.folder()
	defer os.RemoveAll(data)
	// JIT and parallel workers are off so that one query is one worker, and no run meets a checkpoint that a tuned server would not.
	pg, err := postgres.Start(s.Postgres, data, fmt.Sprintf("shared_buffers=%dMB", cacheMiB), "max_wal_size=8GB", "work_mem=256MB",
		"jit=off", "max_parallel_workers_per_gather=0", "max_connections=200", "max_pred_locks_per_transaction=1024")
	if err != nil {
		return err
	}
	defer pg.Stop()
	v := &server{addr: pg.Addr}
	admin, err := s.connect("postgres://glassdb@" + pg.Addr + "/postgres")
	if err != nil {
		return err
	}
	_, err = admin.Exec(s.ctx, "CREATE DATABASE glassdb")
	if err = errors.Join(err, admin.Close(s.ctx)); err != nil {
		return err
	}
	if v.conn, err = s.connect(v.url()); err != nil {
		return err
	}
	defer v.conn.Close(s.ctx)
	return use(v)
}

// command returns a run of this binary that the caller's GLASSDB_* variables do not reach.
func (s *suite) command(args ...string) *exec.Cmd {
	self, err := os.Executable()
	cmd := exec.CommandContext(s.ctx, self, args...)
	cmd.Env = slices.DeleteFunc(os.Environ(), func(v string) bool { return strings.HasPrefix(v, "GLASSDB_") })
	cmd.Err = errors.Join(cmd.Err, err)
	return cmd
}

// spawn starts a command of this binary that listens for SQL, without waiting for it.
func (s *suite) spawn(v *server, args ...string) (err error) {
	if v.addr, err = postgres.FreeAddr(); err != nil {
		return err
	}
	v.process = s.command(append(args, "--listen", v.addr)...)
	v.process.Stderr = &v.log
	return v.process.Start()
}

// spawnNode starts a node on v's folder, or on a new one.
func (s *suite) spawnNode(v *server, flags ...string) (err error) {
	if v.data == "" {
		v.data = s.folder()
	}
	if v.http, err = postgres.FreeAddr(); err != nil {
		return err
	}
	return s.spawn(v, append([]string{"serve", "--data", v.data, "--http", v.http, "--cache-size", strconv.Itoa(cacheMiB << 20)}, flags...)...)
}

// while connects to a process that has been spawned, lends it, and then stops it.
func (s *suite) while(v *server, use func(*server) error) (err error) {
	if v.conn, err = s.connect(v.url()); err == nil {
		err = errors.Join(use(v), v.conn.Close(context.WithoutCancel(s.ctx)))
	}
	return errors.Join(err, v.stop())
}

func (v *server) stop() error {
	if v.process == nil || v.process.ProcessState != nil {
		return nil
	}
	_ = v.process.Process.Signal(syscall.SIGTERM) // Wait says how it ended
	defer time.AfterFunc(patience, func() { _ = v.process.Process.Kill() }).Stop()
	if err := v.process.Wait(); err != nil {
		return fmt.Errorf("glassdb: %w: %s", err, &v.log)
	}
	return nil
}

// reopen lends a node on v's folder, which outlasts it.
func (s *suite) reopen(v *server, use func(*server) error, flags ...string) error {
	if err := s.spawnNode(v, flags...); err != nil {
		return err
	}
	return s.while(v, use)
}

// withGlassDB lends an empty GlassDB.
func (s *suite) withGlassDB(use func(*server) error, flags ...string) error {
	v := &server{}
	return errors.Join(s.reopen(v, use, flags...), os.RemoveAll(v.data))
}

func folderSize(dir string) (size int64, err error) {
	err = filepath.WalkDir(dir, func(_ string, entry fs.DirEntry, err error) error {
		if err != nil || entry.IsDir() {
			return err
		}
		info, err := entry.Info()
		if err == nil {
			size += info.Size()
		}
		return err
	})
	return size, err
}
