// Package postgres runs a scratch PostgreSQL 15: the oracle of the tests, and the peer of the benchmarks.
package postgres

import (
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"os/user"
	"path/filepath"
	"strconv"
	"syscall"
)

// Programs is where Debian puts PostgreSQL 15's programs.
const Programs = "/usr/lib/postgresql/15/bin"

// Server is a running PostgreSQL (UTF8, collation C, UTC) that trusts its superuser, glassdb, on loopback.
type Server struct {
	Addr    string
	process *exec.Cmd
}

// Start makes a cluster in data, which must not exist, and starts it with settings such as "fsync=off". It may not
// take connections yet. Under root it runs as the user postgres, who must be able to reach data.
func Start(programs, data string, settings ...string) (*Server, error) {
	owner, err := makeFolder(data)
	if err != nil {
		return nil, err
	}
	command := func(program string, args ...string) *exec.Cmd {
		cmd := exec.Command(filepath.Join(programs, program), append([]string{"-D", data}, args...)...)
		cmd.Dir, cmd.SysProcAttr = data, &syscall.SysProcAttr{Credential: owner}
		return cmd
	}
	if output, err := command("initdb", "-U", "glassdb", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync").CombinedOutput(); err != nil {
		return nil, fmt.Errorf("initdb: %w\n%s", err, output)
	}
	addr, err := FreeAddr()
	if err != nil {
		return nil, err
	}
	host, port, _ := net.SplitHostPort(addr)
	args := []string{"-h", host, "-p", port, "-k", "", "--timezone=UTC"}
	for _, setting := range settings {
		args = append(args, "--"+setting)
	}
	s := &Server{Addr: addr, process: command("postgres", args...)}
	return s, s.process.Start()
}

// Stop ends the server at once.
func (s *Server) Stop() {
	_ = s.process.Process.Signal(syscall.SIGQUIT) // it may have ended by itself
	_ = s.process.Wait()
}

// makeFolder returns who must run the server, or nil for this process's user. PostgreSQL refuses root.
func makeFolder(path string) (*syscall.Credential, error) {
	if err := os.Mkdir(path, 0o700); err != nil || os.Geteuid() != 0 {
		return nil, err
	}
	account, err := user.Lookup("postgres")
	if err != nil {
		return nil, err
	}
	uid, uidErr := strconv.Atoi(account.Uid)
	gid, gidErr := strconv.Atoi(account.Gid)
	return &syscall.Credential{Uid: uint32(uid), Gid: uint32(gid)}, errors.Join(uidErr, gidErr, os.Chown(path, uid, gid))
}

// FreeAddr returns a loopback address that nothing listened on a moment ago.
func FreeAddr() (string, error) {
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	if err != nil {
		return "", err
	}
	return listener.Addr().String(), listener.Close()
}
