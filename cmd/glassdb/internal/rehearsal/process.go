package rehearsal

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/jackc/pgx/v5"
)

const pollInterval = 25 * time.Millisecond

// member is one `glassdb serve`, which may be started again on its folder.
type member struct {
	address string // of its SQL port
	command []string
	logPath string
	process *os.Process
	ended   chan struct{}
}

// planMembers lays out a cluster in a folder, on free loopback ports.
func planMembers(binary, dir, secretPath string, count int) ([]*member, error) {
	var addresses []string
	for range 2 * count {
		port, err := net.Listen("tcp", "127.0.0.1:0")
		if err != nil {
			return nil, err
		}
		defer port.Close() // only at the end, so that no number comes twice
		addresses = append(addresses, port.Addr().String())
	}
	members, join := make([]*member, count), addresses[count:]
	for i := range members {
		data := filepath.Join(dir, "node"+strconv.Itoa(i+1))
		members[i] = &member{address: addresses[i], logPath: data + ".log", command: []string{
			binary, "serve", "--data", data, "--listen", addresses[i], "--cluster-listen", join[i],
			"--join", strings.Join(join, ","), "--cluster-secret", secretPath,
			"--bootstrap-expect", strconv.Itoa(count), "--shards", strconv.Itoa(count),
		}}
	}
	return members, nil
}

func (m *member) start() error {
	log, err := os.Create(m.logPath)
	if err != nil {
		return err
	}
	defer log.Close()
	cmd := exec.Command(m.command[0], m.command[1:]...)
	cmd.Stderr = log
	// The user's own settings for a server must not reach these.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(setting string) bool { return strings.HasPrefix(setting, "GLASSDB_") })
	if err := cmd.Start(); err != nil {
		return err
	}
	ended := make(chan struct{})
	m.process, m.ended = cmd.Process, ended
	go func() {
		_ = cmd.Wait() // it is killed, or connect reports its log
		close(ended)
	}()
	return nil
}

func (m *member) kill() {
	if m.process != nil {
		_ = m.process.Kill() // it may have ended already
		<-m.ended
	}
}

// connect waits until the member serves.
func (m *member) connect(ctx context.Context) (*pgx.Conn, error) {
	for {
		conn, err := pgx.Connect(ctx, "postgres://glassdb@"+m.address+"/glassdb?sslmode=disable")
		if err == nil {
			return conn, nil
		}
		select {
		case <-time.After(pollInterval):
		case <-ctx.Done():
			return nil, err
		case <-m.ended:
			log, err := os.ReadFile(m.logPath)
			lines := strings.Split(strings.TrimSpace(string(log)), "\n")
			return nil, errors.Join(fmt.Errorf("the node at %s stopped: %s", m.address, lines[len(lines)-1]), err)
		}
	}
}
