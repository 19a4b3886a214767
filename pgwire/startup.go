package pgwire

import (
	"cmp"
	"crypto/tls"
	"encoding/binary"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/jackc/pgproto3/v2"

	"github.com/glassdb/glassdb/sql"
	"github.com/glassdb/glassdb/sql/sqlerr"
)

// What a connection's first message can start with, beside a protocol version.
const (
	cancelRequest = 1234<<16 | 5678
	sslRequest    = 1234<<16 | 5679
	gssRequest    = 1234<<16 | 5680
)

// start takes a connection as far as its first ReadyForQuery.
func (c *conn) start() error {
	defer c.stopLogin()
	c.deadline, _ = c.login.Deadline()
	_ = c.socket.SetDeadline(c.deadline)
	params, certificate, err := c.negotiate()
	if err != nil {
		return err
	}
	login, err := readLogin(params)
	if err != nil {
		return err
	}
	login.Address, login.TLS = c.address, certificate != nil
	if c.server.config.RequireTLS && !login.TLS && !c.address.Addr().IsLoopback() {
		return sqlerr.New(sqlerr.InvalidAuthorizationSpecification, "this server takes connections from other hosts only over TLS").
			WithHint("Connect with sslmode=verify-full.")
	}
	if login.User, err = c.authenticate(login.User, certificate); err != nil {
		return err
	}
	c.send(&pgproto3.AuthenticationOk{})
	_ = c.socket.SetWriteDeadline(time.Time{})
	if c.session, err = c.server.config.Engine.Open(c.login, login, c); err != nil {
		return err
	}
	c.server.admit(c)
	pid, secret := c.session.Key()
	c.send(&pgproto3.BackendKeyData{ProcessID: uint32(pid), SecretKey: secret})
	c.status = sql.Idle
	c.send(&pgproto3.ReadyForQuery{TxStatus: byte(c.status)})
	_ = c.flush() // the first read finds out too, and closes the session
	return nil
}

// negotiate answers requests for encryption, and returns the start-up parameters with the certificate in use, if any.
func (c *conn) negotiate() (params map[string]string, certificate *tls.Certificate, err error) {
	for asked := map[uint32]bool{}; ; {
		body, err := c.receiveSized(0, c.server.config.Limits.LoginMessageBytes)
		if err != nil {
			return nil, nil, err
		} else if len(body) < 4 {
			return nil, nil, sqlerr.New(sqlerr.ProtocolViolation, "invalid length of startup packet")
		}
		code := binary.BigEndian.Uint32(body)
		switch {
		case code == cancelRequest:
			var m pgproto3.CancelRequest
			if decode(m.Decode, body) == nil {
				c.server.config.Engine.Cancel(int32(m.ProcessID), m.SecretKey)
			}
			return nil, nil, errGone()
		case code != sslRequest && code != gssRequest || asked[code] || certificate != nil:
			params, err := c.readStartup(code, body)
			return params, certificate, err
		case code == sslRequest && c.server.config.Certificate != nil:
			certificate = c.server.config.Certificate()
			err = c.startTLS(certificate)
		default:
			c.out = append(c.out, 'N')
			err = c.flush()
		}
		if asked[code] = true; err != nil {
			return nil, nil, err
		}
	}
}

func (c *conn) startTLS(certificate *tls.Certificate) error {
	if len(c.unread) > 0 { // someone on the way could have put it there, to pass as encrypted
		return sqlerr.New(sqlerr.ProtocolViolation, "received unencrypted data after SSL request")
	}
	c.out = append(c.out, 'S')
	if err := c.flush(); err != nil {
		return err
	}
	secure := tls.Server(c.socket, &tls.Config{Certificates: []tls.Certificate{*certificate}, MinVersion: tls.VersionTLS12, SessionTicketsDisabled: true})
	if err := secure.Handshake(); err != nil {
		c.server.config.Logger.Info("a TLS handshake failed", "client", c.address, "error", err)
		return errGone()
	}
	c.stream = secure
	return nil
}

// readStartup decodes a start-up message. A client that asks for more than protocol 3.0 is told what it gets.
func (c *conn) readStartup(version uint32, body []byte) (map[string]string, error) {
	major, minor := version>>16, version&0xFFFF
	if major != 3 {
		return nil, sqlerr.New(sqlerr.FeatureNotSupported, "unsupported frontend protocol %d.%d: server supports 3.0 to 3.0", major, minor)
	}
	binary.BigEndian.PutUint32(body, pgproto3.ProtocolVersionNumber) // the library decodes no other
	var m pgproto3.StartupMessage
	if err := decode(m.Decode, body); err != nil {
		return nil, err
	}
	unknown := slices.DeleteFunc(slices.Sorted(maps.Keys(m.Parameters)), func(name string) bool { return !strings.HasPrefix(name, "_pq_.") })
	if minor > 0 || len(unknown) > 0 {
		start := c.begin('v')
		c.out = binary.BigEndian.AppendUint32(binary.BigEndian.AppendUint32(c.out, pgproto3.ProtocolVersionNumber), uint32(len(unknown)))
		for _, name := range unknown {
			c.out = append(append(c.out, name...), 0)
			delete(m.Parameters, name)
		}
		c.finish(start)
	}
	return m.Parameters, nil
}

// readLogin sorts start-up parameters into who the client is and what it sets.
func readLogin(params map[string]string) (login sql.Login, err error) {
	if login.User = params["user"]; login.User == "" {
		return login, sqlerr.New(sqlerr.InvalidAuthorizationSpecification, "no PostgreSQL user name specified in startup packet")
	}
	if !slices.Contains([]string{"", "0", "false", "no", "off"}, strings.ToLower(params["replication"])) {
		return login, sqlerr.Unsupported("a replication connection")
	}
	login.Database = cmp.Or(params["database"], sql.Database)
	if login.Settings, err = readOptions(params["options"]); err != nil {
		return login, err
	}
	for name, value := range params {
		if !slices.Contains([]string{"user", "database", "options", "replication"}, name) {
			login.Settings[strings.ToLower(name)] = value
		}
	}
	return login, nil
}

// readOptions reads the settings in a command line: -c name=value, or --name=value.
func readOptions(options string) (map[string]string, error) {
	settings := map[string]string{}
	for words := splitWords(options); len(words) > 0; words = words[1:] {
		word := words[0]
		if word == "-c" && len(words) > 1 {
			words = words[1:]
			word += words[0]
		}
		name, value, found := strings.Cut(word, "=")
		if !found || !strings.HasPrefix(name, "-c") && !strings.HasPrefix(name, "--") {
			return nil, sqlerr.New(sqlerr.SyntaxError, "invalid command-line argument for server process: %s", word).
				WithHint("Write options as -c name=value.")
		}
		settings[strings.ToLower(strings.ReplaceAll(name[2:], "-", "_"))] = value
	}
	return settings, nil
}

// splitWords splits text at white space that no backslash escapes.
func splitWords(text string) (words []string) {
	var word []byte
	for i := 0; i <= len(text); i++ {
		if i == len(text) || strings.IndexByte(" \t\n\r", text[i]) >= 0 {
			if word != nil {
				words, word = append(words, string(word)), nil
			}
			continue
		}
		if text[i] == '\\' && i+1 < len(text) {
			i++
		}
		word = append(word, text[i])
	}
	return words
}
