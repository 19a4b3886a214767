package node

import (
	"cmp"
	"context"
	"crypto/rand"
	"errors"
	"fmt"
	"log/slog"
	"net"
	"sync"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/pgwire"
	"github.com/glassdb/glassdb/sql"
	"github.com/glassdb/glassdb/txn"
)

// DefaultDrainTimeout is how long Close waits for open transactions, unless told otherwise.
const DefaultDrainTimeout = 3 * time.Second

// ErrExposed is wrapped when a server would be open to other hosts without a password or without TLS.
var ErrExposed = errors.New("an address beyond loopback needs a password (--password-file) and TLS (--tls-cert, --tls-key), or --insecure")

// ServerConfig describes the SQL port. A zero field means its default.
type ServerConfig struct {
	Listen string // the default is a free loopback port
	// Password is the superuser's, if it has none yet. With Role, it is what every client must give.
	Password string
	// Role, if set, is who every connection acts as, whatever name it gives. The store's passwords are then not used.
	Role            string
	TLSCert, TLSKey string
	Insecure        bool // allow an address beyond loopback without a password and TLS
	DrainTimeout    time.Duration
	SQL             sql.Options
	Wire            pgwire.Limits
	Logger          *slog.Logger
}

// Server is a running SQL port.
type Server struct {
	config      ServerConfig
	listener    net.Listener
	exposed     bool // it listens beyond loopback, and was not told that it may be insecure
	certificate *certificate
	engine      *sql.Engine
	wire        *pgwire.Server

	// Until the superuser has its first password, nobody may log in.
	awaitsPassword atomic.Bool
	background     sync.WaitGroup
	ctx            context.Context
	stop           context.CancelFunc
}

// Serve serves a store until Close.
func Serve(store txn.Store, c ServerConfig) (*Server, error) {
	s, err := listen(c)
	if err != nil {
		return nil, err
	}
	if err := s.serve(store, []byte(rand.Text())); err != nil {
		return nil, errors.Join(err, s.Close())
	}
	return s, nil
}

func listen(c ServerConfig) (*Server, error) {
	c.Logger = cmp.Or(c.Logger, slog.Default())
	address, err := net.ResolveTCPAddr("tcp", cmp.Or(c.Listen, "127.0.0.1:0"))
	if err != nil {
		return nil, err
	}
	s := &Server{config: c, exposed: !address.IP.IsLoopback() && !c.Insecure}
	if c.TLSCert != "" {
		if s.certificate, err = loadCertificate(c.TLSCert, c.TLSKey, c.Logger); err != nil {
			return nil, err
		}
	}
	if s.exposed && (s.certificate == nil || c.Role != "" && c.Password == "") {
		return nil, fmt.Errorf("%s: %w", c.Listen, ErrExposed)
	}
	network := "tcp"
	if address.IP.To4() != nil { // or 0.0.0.0 would open IPv6 too
		network = "tcp4"
	}
	if s.listener, err = net.ListenTCP(network, address); err != nil {
		return nil, err
	}
	s.ctx, s.stop = context.WithCancel(context.Background())
	return s, nil
}

func (s *Server) serve(store txn.Store, decoySecret []byte) (err error) {
	c := s.config
	c.SQL.Logger, c.SQL.TLS = c.Logger, s.certificate != nil
	if s.engine, err = sql.NewEngine(store, c.SQL); err != nil {
		return err
	}
	wire := pgwire.Config{Engine: s.engine, RequireTLS: !c.Insecure, Limits: c.Wire, Logger: c.Logger}
	if s.certificate != nil {
		wire.Certificate = s.certificate.current
	}
	if c.Role != "" {
		only := sql.PasswordCredentials(c.Password)
		wire.Credentials = func(context.Context, string) (string, sql.Credentials, error) { return c.Role, only, nil }
	} else {
		wire.Credentials = func(ctx context.Context, user string) (string, sql.Credentials, error) {
			if s.awaitsPassword.Load() {
				return "", sql.Credentials{}, txn.ErrUnavailable
			}
			credentials, err := s.engine.Credentials(ctx, user, decoySecret)
			return user, credentials, err
		}
		if err := s.securePassword(); err != nil {
			return err
		}
	}
	s.wire = pgwire.Serve(s.listener, wire)
	return nil
}

// securePassword sees to the superuser's password. A cluster may have no quorum yet, and then the work goes on behind.
func (s *Server) securePassword() error {
	if s.config.Password == "" {
		if !s.exposed {
			return nil
		}
		// If the ledger cannot say, it is safe to go on: a role without a password cannot log in from another host.
		if c, err := s.engine.Credentials(s.ctx, sql.Superuser, nil); err == nil && c.Open {
			return fmt.Errorf("%s: %w", s.config.Listen, ErrExposed)
		}
		return nil
	}
	err := s.engine.SetFirstPassword(s.ctx, s.config.Password)
	if !errors.Is(err, txn.ErrUnavailable) && !errors.Is(err, txn.ErrOutcomeUnknown) {
		return err
	}
	s.awaitsPassword.Store(true)
	s.background.Go(func() {
		for ; err != nil; err = s.engine.SetFirstPassword(s.ctx, s.config.Password) {
			s.config.Logger.Warn("logins wait until the superuser's password is known to be set", "error", err)
			select {
			case <-s.ctx.Done():
				return
			case <-time.After(time.Second):
			}
		}
		s.awaitsPassword.Store(false)
	})
	return nil
}

// Addr returns the host and port that the server listens on.
func (s *Server) Addr() string { return s.listener.Addr().String() }

// URL returns the superuser's connection string, without a password.
func (s *Server) URL() string {
	return "postgres://" + sql.Superuser + "@" + s.Addr() + "/" + sql.Database
}

// Psql returns the command that connects to the server from its own host.
func (s *Server) Psql() string {
	address := s.listener.Addr().(*net.TCPAddr)
	host := address.IP
	if host.IsUnspecified() {
		host = net.IPv4(127, 0, 0, 1)
	}
	return fmt.Sprintf("psql -h %s -p %d -U %s", host, address.Port, sql.Superuser)
}

// Close drains the connections. It may be called again.
func (s *Server) Close() error {
	s.stop()
	s.background.Wait()
	_ = s.listener.Close() // it fails only if it is closed
	if s.wire != nil {
		ctx, cancel := context.WithTimeout(context.Background(), cmp.Or(s.config.DrainTimeout, DefaultDrainTimeout))
		defer cancel()
		s.wire.Shutdown(ctx)
	}
	return nil
}
