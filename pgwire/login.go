package pgwire

import (
	"crypto/tls"
	"crypto/x509"
	"slices"
	"strings"

	"github.com/jackc/pgproto3/v2"
	"github.com/xdg-go/scram"

	"github.com/glassdb/glassdb/sql/sqlerr"
)

const (
	plainMechanism = "SCRAM-SHA-256"
	boundMechanism = "SCRAM-SHA-256-PLUS" // tied to the server's certificate, so that it cannot be relayed
)

// authenticate returns the role that the client has proved that it may be.
func (c *conn) authenticate(user string, certificate *tls.Certificate) (string, error) {
	role, credentials, err := c.server.config.Credentials(c.login, user)
	if err != nil || credentials.Open && c.address.Addr().IsLoopback() {
		return role, err
	}
	signature, proved, err := c.exchangeSCRAM(credentials.Keys, bindingOf(certificate))
	if err != nil {
		return "", err
	}
	proved = proved && !credentials.Open
	if !proved {
		c.server.failedLogins.Add(1)
		c.server.config.Logger.Warn("a login failed", "client", c.address, "role", user[:min(len(user), 63)])
	}
	if !c.server.throttle.wait(c.login, c.address.Addr(), role, !proved) || !proved {
		return "", sqlerr.New(sqlerr.InvalidPassword, `password authentication failed for user "%s"`, strings.ToValidUTF8(user, "?"))
	}
	c.send(&pgproto3.AuthenticationSASLFinal{Data: []byte(signature)})
	return role, nil
}

// bindingOf returns what ties a login to a certificate. There is none for some kinds of key, or for no certificate.
func bindingOf(certificate *tls.Certificate) (binding scram.ChannelBinding) {
	if certificate != nil && certificate.Leaf != nil {
		binding, _ = scram.NewTLSServerEndpointBinding(&tls.ConnectionState{PeerCertificates: []*x509.Certificate{certificate.Leaf}})
	}
	return binding
}

// exchangeSCRAM asks the client to prove that it knows the password behind keys. If it does, the server's signature is due.
func (c *conn) exchangeSCRAM(keys scram.StoredCredentials, binding scram.ChannelBinding) (signature string, proved bool, err error) {
	server, err := scram.SHA256.NewServer(func(string) (scram.StoredCredentials, error) { return keys, nil })
	if err != nil {
		return "", false, err
	}
	conversation, offered := server.NewConversation(), []string{plainMechanism}
	if binding.IsSupported() {
		conversation, offered = server.NewConversationWithChannelBinding(binding), []string{boundMechanism, plainMechanism}
	}
	var first pgproto3.SASLInitialResponse
	if err := c.ask(&pgproto3.AuthenticationSASL{AuthMechanisms: offered}, &first); err != nil {
		return "", false, err
	}
	challenge, err := conversation.Step(string(first.Data))
	if bound := strings.HasPrefix(string(first.Data), "p="); err != nil || !slices.Contains(offered, first.AuthMechanism) ||
		bound != (first.AuthMechanism == boundMechanism) {
		return "", false, sqlerr.New(sqlerr.ProtocolViolation, "malformed SCRAM message")
	}
	var final pgproto3.SASLResponse
	if err := c.ask(&pgproto3.AuthenticationSASLContinue{Data: []byte(challenge)}, &final); err != nil {
		return "", false, err
	}
	signature, err = conversation.Step(string(final.Data))
	return signature, err == nil && conversation.Valid(), nil
}

// ask sends a step of the login, and decodes the answer.
func (c *conn) ask(question pgproto3.BackendMessage, answer pgproto3.FrontendMessage) error {
	c.send(question)
	if err := c.flush(); err != nil {
		return err
	}
	kind, body, err := c.receive(c.server.config.Limits.LoginMessageBytes)
	switch {
	case err != nil:
		return err
	case kind == 'X':
		return errGone()
	case kind != 'p':
		return sqlerr.New(sqlerr.ProtocolViolation, "expected SASL response, got message type %d", kind)
	}
	return decode(answer.Decode, body)
}
