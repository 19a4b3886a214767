package sql

import (
	"context"
	"crypto/rand"
	"encoding/binary"
	"errors"
	"fmt"
	"maps"
	"net/netip"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/xdg-go/scram"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/password"
	"github.com/glassdb/glassdb/sql/internal/settings"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
)

// Credentials is what a client must prove to log in as a role.
type Credentials struct {
	// Open is set for a role that exists and has no password.
	Open bool
	// Keys check the password. Where no password could be right, they are a decoy that looks like any other.
	Keys scram.StoredCredentials
}

// PasswordCredentials returns the credentials that take one password, or if that is empty, none.
func PasswordCredentials(plain string) Credentials {
	if plain == "" {
		return Credentials{Open: true, Keys: password.Decoy(nil, "")}
	}
	keys, _ := password.Parse(password.Verifier(plain))
	return Credentials{Keys: keys}
}

// Credentials returns a role's credentials. Decoys are derived from a secret, which should outlive restarts.
func (e *Engine) Credentials(ctx context.Context, name string, secret []byte) (Credentials, error) {
	today, err := e.today(ctx)
	if err != nil {
		return Credentials{}, err
	}
	role := today.Role(name)
	c := Credentials{Open: role != nil && role.Secret == "", Keys: password.Decoy(secret, name)}
	if role == nil || c.Open || role.PasswordExpired(time.Now()) {
		return c, nil
	}
	verifier, err := e.store.Secret(ctx, role.Secret)
	if keys, ok := password.Parse(string(verifier)); ok {
		c.Keys = keys
	}
	return c, err
}

func (e *Engine) today(ctx context.Context) (*catalog.Catalog, error) {
	tx, err := e.store.Begin(ctx, txn.Options{})
	if err != nil {
		return nil, err
	}
	defer tx.Rollback()
	return e.catalogs.Load(ctx, tx.Unvalidated())
}

// SetFirstPassword gives the superuser a password, unless it has one.
func (e *Engine) SetFirstPassword(ctx context.Context, plain string) error {
	if c, err := e.Credentials(ctx, Superuser, nil); err != nil || !c.Open {
		return err
	}
	s := e.newSession(Login{User: Superuser, Database: Database}, silentClient{})
	defer s.Close()
	defer context.AfterFunc(ctx, s.Terminate)()
	if err := s.become(catalog.Empty().Role(Superuser)); err != nil {
		return err
	}
	return s.Query(fmt.Sprintf("ALTER ROLE %s PASSWORD %s", Superuser, types.QuoteLiteral(password.Verifier(plain))))
}

// silentClient takes the answer to a statement that has no rows.
type silentClient struct{ Client }

func (silentClient) Complete(string)                 {}
func (silentClient) Notice(*Report)                  {}
func (silentClient) Position() (sent, written int64) { return 0, 0 }
func (silentClient) Retract(int64) []byte            { return nil }
func (silentClient) Restore([]byte)                  {}
func (silentClient) Wake(bool)                       {}

// Login is a client that has proved who it is.
type Login struct {
	User, Database string
	Settings       map[string]string
	Address        netip.AddrPort
	TLS            bool
}

// Open starts a session. The caller must Close it.
func (e *Engine) Open(ctx context.Context, l Login, client Client) (*Session, error) {
	today, err := e.today(ctx)
	if err != nil {
		return nil, err
	}
	role := today.Role(l.User)
	if role == nil || !role.Login {
		return nil, sqlerr.New(sqlerr.InvalidAuthorizationSpecification, `role "%s" is not permitted to log in`, l.User)
	}
	s := e.newSession(l, client)
	defer context.AfterFunc(ctx, s.Terminate)()
	if err = s.configure(role); err == nil {
		s.Ready()
		err = e.register(s, role)
	}
	if err != nil {
		s.Close()
		return nil, err
	}
	return s, nil
}

// configure gives a new session its settings: the role's, then the client's, then the database name's.
func (s *Session) configure(role *catalog.Role) error {
	name, block, inPast := strings.Cut(s.login.Database, "@")
	if name != Database || inPast && block == "" {
		return sqlerr.New(sqlerr.InvalidCatalogName, `database "%s" does not exist`, s.login.Database).
			WithHint(`The only database is "%s". "%[1]s@n" is the same at block n.`, Database)
	}
	if err := s.become(role); err != nil {
		return err
	}
	s.begin(time.Now())
	for _, setting := range role.Settings {
		name, value, _ := strings.Cut(setting, "=")
		if err := s.set(name, value, false); err != nil { // a bad default must not lock its role out
			s.engine.options.Logger.Warn("a role's setting is ignored", "role", role.Name, "error", err)
		}
	}
	// In order of name, TimeZone comes before glassdb.as_of_time, which depends on it.
	for _, name := range slices.Sorted(maps.Keys(s.login.Settings)) {
		value := s.login.Settings[name]
		if !strings.EqualFold(name, "application_name") {
			if err := errors.Join(checkText(name), checkText(value)); err != nil {
				return err
			}
		}
		if err := s.set(name, value, false); err != nil {
			return err
		}
	}
	if inPast {
		if err := s.set(settings.AsOfBlock.Name, block, false); err != nil {
			return err
		}
	}
	err := s.commit()
	s.settings = settings.NewState(s.settings.Values)
	return err
}

// become makes a new session a role's.
func (s *Session) become(role *catalog.Role) error {
	s.roles[role.Name] = role.OID
	return errors.Join(
		s.settings.Set(settings.SessionAuthorization, role.Name, false),
		s.settings.Set(settings.IsSuperuser, strconv.FormatBool(role.Superuser), false),
	)
}

// roleCheck is what checkRoles last passed.
type roleCheck struct {
	today    *catalog.Catalog
	settings *settings.Values
}

// checkRoles ends a session whose role's name has passed to another role, whose privileges it would otherwise get.
func (s *Session) checkRoles(today *catalog.Catalog) error {
	now := roleCheck{today, s.settings.Values}
	if s.rolesChecked == now {
		return nil
	}
	for _, name := range []string{s.login.User, s.settings.SessionUser, s.settings.User()} {
		if role := today.Role(name); role != nil && role.OID != s.roles[name] {
			return fatal(sqlerr.InvalidAuthorizationSpecification, fmt.Sprintf(`the replacement of role "%s"`, name))
		}
	}
	s.rolesChecked = now
	return nil
}

func randomUint32() uint32 {
	var b [4]byte
	_, _ = rand.Read(b[:]) // it never fails
	return binary.BigEndian.Uint32(b[:])
}
