package e2e

import (
	"context"
	"crypto/ecdsa"
	"crypto/elliptic"
	"crypto/rand"
	"crypto/tls"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"net"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgproto3"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
	"github.com/glassdb/glassdb/cmd/glassdb/internal/node"
	"github.com/glassdb/glassdb/pgwire"
	"github.com/glassdb/glassdb/sql"
)

// loginExpect logs in, and checks the SQLSTATE, which is empty for success.
func loginExpect(t *testing.T, code, addr, user, password, options string) {
	t.Helper()
	config, err := pgx.ParseConfig("postgres://" + addr + "/glassdb?" + options)
	harness.Check(t, err)
	config.User, config.Password = user, password
	conn, err := pgx.ConnectConfig(t.Context(), config)
	if err == nil {
		harness.Check(t, conn.Close(t.Context()))
	}
	if harness.Code(err) != code {
		t.Errorf("%s with password %q: got %v, want %q", user, password, err, code)
	}
}

// loginChallenge returns the salt and iterations that the server gives for a role.
func loginChallenge(t *testing.T, addr, user string) string {
	c := wireDial(t, addr)
	c.expect("AuthenticationSASL", &pgproto3.StartupMessage{ProtocolVersion: pgproto3.ProtocolVersion30, Parameters: map[string]string{"user": user}})
	c.send(&pgproto3.SASLInitialResponse{AuthMechanism: "SCRAM-SHA-256", Data: []byte("n,,n=,r=nonce")})
	message, err := c.frontend.Receive()
	harness.Check(t, err)
	_, factors, _ := strings.Cut(string(message.(*pgproto3.AuthenticationSASLContinue).Data), ",")
	return factors
}

func TestPasswords(t *testing.T) {
	t.Parallel()
	log, config := sessionLogged(node.Config{Data: t.TempDir()})
	config.Password, config.SQL.SlowQuery = "first-secret", time.Nanosecond
	n := harness.Start(t, config)
	admin := harness.Connect(t, n.URL()+"?password=first-secret")
	harness.Exec(t, admin, `CREATE ROLE ann LOGIN PASSWORD 'änn-secret'; CREATE ROLE open LOGIN;
		CREATE ROLE expired LOGIN PASSWORD 'old-secret' VALID UNTIL '2001-01-01'; CREATE ROLE barred PASSWORD 'barred-secret'`)
	loginExpect(t, "", n.Addr(), "ann", "änn-secret", "")
	loginExpect(t, "", n.Addr(), "open", "", "")
	loginExpect(t, "28000", n.Addr(), "barred", "barred-secret", "")
	for user, password := range map[string]string{"glassdb": "", "ann": "wrong-secret", "expired": "old-secret", "nobody": "any-secret"} {
		loginExpect(t, "28P01", n.Addr(), user, password, "sslmode=disable")
	}

	harness.Exec(t, admin, "BEGIN; ALTER ROLE ann PASSWORD 'lost-secret'; ROLLBACK; ALTER ROLE glassdb PASSWORD 'second-secret'")
	watcher := harness.Connect(t, n.URL()+"?password=second-secret")
	if shown := harness.Value[string](t, watcher, "SELECT string_agg(query, '') FROM pg_stat_activity"); strings.Contains(shown, "secret") {
		t.Errorf("pg_stat_activity shows a password: %s", shown)
	}
	real, decoy := loginChallenge(t, n.Addr(), "ann"), loginChallenge(t, n.Addr(), "nobody")
	if len(real) != len(decoy) || decoy == loginChallenge(t, n.Addr(), "nobody else") {
		t.Errorf("a missing role stands out: %s, %s", real, decoy)
	}

	harness.Check(t, n.Close())
	n = harness.Start(t, config)
	loginExpect(t, "", n.Addr(), "glassdb", "second-secret", "") // the file gives only the first password
	loginExpect(t, "", n.Addr(), "ann", "änn-secret", "")
	if again := loginChallenge(t, n.Addr(), "nobody"); again != decoy {
		t.Errorf("a restart shows that a role is missing: %s, then %s", decoy, again)
	}
	if text := log.String(); strings.Contains(text, "secret") || strings.Contains(text, "SCRAM-SHA-256$") || !strings.Contains(text, "CREATE ROLE ann LOGIN PASSWORD '?'") {
		t.Errorf("the log must have the statements without their passwords:\n%s", text)
	}
}

// loginCertificate writes a new self-signed certificate for 127.0.0.1 to dir, as cert.pem and key.pem.
func loginCertificate(t *testing.T, dir string) (certFile, keyFile string) {
	key, err := ecdsa.GenerateKey(elliptic.P256(), rand.Reader)
	harness.Check(t, err)
	template := &x509.Certificate{NotAfter: time.Now().Add(time.Hour), IPAddresses: []net.IP{net.IPv4(127, 0, 0, 1)}}
	template.Subject.CommonName = rand.Text()
	cert, err := x509.CreateCertificate(rand.Reader, template, template, key.Public(), key)
	harness.Check(t, err)
	encodedKey, err := x509.MarshalPKCS8PrivateKey(key)
	harness.Check(t, err)
	certFile, keyFile = filepath.Join(dir, "cert.pem"), filepath.Join(dir, "key.pem")
	harness.Check(t, os.WriteFile(certFile, pem.EncodeToMemory(&pem.Block{Type: "CERTIFICATE", Bytes: cert}), 0o600))
	harness.Check(t, os.WriteFile(keyFile, pem.EncodeToMemory(&pem.Block{Type: "PRIVATE KEY", Bytes: encodedKey}), 0o600))
	return certFile, keyFile
}

func TestTLS(t *testing.T) {
	t.Parallel()
	dir := t.TempDir()
	_, config := sessionLogged(node.Config{})
	config.Password = "secret"
	config.TLSCert, config.TLSKey = loginCertificate(t, dir)
	n := harness.Start(t, config)
	verified := "sslmode=verify-full&channel_binding=require&sslrootcert=" + config.TLSCert
	loginExpect(t, "", n.Addr(), "glassdb", "secret", verified)

	loginCertificate(t, dir)
	loginExpect(t, "", n.Addr(), "glassdb", "secret", verified)
	harness.Check(t, os.WriteFile(config.TLSKey, []byte("half written"), 0o600))
	loginExpect(t, "", n.Addr(), "glassdb", "secret", verified)

	wireDial(t, n.Addr()).expect("FATAL 08P01; closed", &pgproto3.SSLRequest{}, wireQuery("SELECT 'slipped in before the handshake'"))

	psql := harness.RunProgram(t, "", harness.PostgresProgram(t, "psql"), "-XAtc", "SHOW ssl", n.URL()+"?password=secret&"+verified)
	if psql.Stdout != "on\n" {
		t.Errorf("psql with channel binding: %+v", psql)
	}
}

// farListener makes its loopback clients look as if they came from another host.
type farListener struct{ net.Listener }

type farConn struct{ net.Conn }

func (l farListener) Accept() (net.Conn, error) {
	conn, err := l.Listener.Accept()
	return farConn{conn}, err
}

func (farConn) RemoteAddr() net.Addr { return &net.TCPAddr{IP: net.IPv4(192, 0, 2, 1), Port: 1} }

func TestOtherHostsNeedTLSAndAPassword(t *testing.T) {
	t.Parallel()
	n := harness.StartShards(t, 1)
	harness.Exec(t, harness.Connect(t, n.URL()), "CREATE ROLE ann LOGIN PASSWORD 'secret'")
	_, quiet := sessionLogged(node.Config{})
	engine, err := sql.NewEngine(n.Ledger, sql.Options{})
	harness.Check(t, err)
	pair, err := tls.LoadX509KeyPair(loginCertificate(t, t.TempDir()))
	harness.Check(t, err)
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	harness.Check(t, err)
	defer pgwire.Serve(farListener{listener}, pgwire.Config{
		Engine: engine, RequireTLS: true, Certificate: func() *tls.Certificate { return &pair }, Logger: quiet.Logger,
		Credentials: func(ctx context.Context, user string) (string, sql.Credentials, error) {
			credentials, err := engine.Credentials(ctx, user, nil)
			return user, credentials, err
		},
	}).Shutdown(t.Context())
	addr := listener.Addr().String()
	loginExpect(t, "", addr, "ann", "secret", "sslmode=require")
	loginExpect(t, "28000", addr, "ann", "secret", "sslmode=disable")
	loginExpect(t, "28P01", addr, "glassdb", "", "sslmode=require")

	exposed := node.Config{Data: filepath.Join(t.TempDir(), "never")}
	exposed.Listen, exposed.Password = ":0", "secret"
	if _, err := node.Start(exposed); !errors.Is(err, node.ErrExposed) {
		t.Errorf("an open address without TLS: got %v", err)
	}
}

func TestLoginTimesOut(t *testing.T) {
	var config node.Config
	config.Wire.LoginTimeout = 50 * time.Millisecond
	wireDial(t, harness.Start(t, config).Addr()).expect("FATAL 57014; closed", wireBytes{0, 0})
}
