// Package secret turns a cluster's shared secret into the keys that keep everyone else out.
//
// HKDF gives two keys: one encrypts gossip, and one is the Ed25519 key of a
// certificate authority. Each process makes a fresh key pair and has that
// authority sign it, so a node proves that it knows the secret without sending
// anything that is reusable. Both ends of a connection demand such a certificate.
package secret

import (
	"crypto/ed25519"
	"crypto/hkdf"
	"crypto/rand"
	"crypto/sha256"
	"crypto/tls"
	"crypto/x509"
	"crypto/x509/pkix"
	"fmt"
	"math/big"
	"time"
)

// MinLength is the least number of bytes in a secret.
const MinLength = 32

// nodeName is in every node's certificate: the secret, not an address, is what makes a node trusted.
const nodeName = "node.glassdb.invalid"

// Keys is everything that one process derives from the secret.
type Keys struct {
	// Gossip is an AES-256 key.
	Gossip      []byte
	authority   *x509.CertPool
	certificate tls.Certificate
}

// Derive makes a process's keys.
func Derive(secret []byte) (*Keys, error) {
	if len(secret) < MinLength {
		return nil, fmt.Errorf("the cluster secret has %d bytes, and needs at least %d", len(secret), MinLength)
	}
	material, err := hkdf.Key(sha256.New, secret, nil, "glassdb cluster keys 1", 32+ed25519.SeedSize)
	if err != nil {
		return nil, err
	}
	authorityKey := ed25519.NewKeyFromSeed(material[32:])
	self := template("GlassDB cluster")
	self.IsCA, self.BasicConstraintsValid, self.KeyUsage = true, true, x509.KeyUsageCertSign
	authority, err := issue(self, self, authorityKey, authorityKey)
	if err != nil {
		return nil, err
	}

	_, nodeKey, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	request := template("GlassDB node")
	request.DNSNames, request.KeyUsage = []string{nodeName}, x509.KeyUsageDigitalSignature
	request.ExtKeyUsage = []x509.ExtKeyUsage{x509.ExtKeyUsageClientAuth, x509.ExtKeyUsageServerAuth}
	node, err := issue(request, authority, nodeKey, authorityKey)
	if err != nil {
		return nil, err
	}

	keys := &Keys{
		Gossip:      material[:32:32],
		authority:   x509.NewCertPool(),
		certificate: tls.Certificate{Certificate: [][]byte{node.Raw}, PrivateKey: nodeKey, Leaf: node},
	}
	keys.authority.AddCert(authority)
	return keys, nil
}

// template never expires, so that a wrong clock cannot split a cluster.
func template(name string) *x509.Certificate {
	return &x509.Certificate{
		SerialNumber: big.NewInt(1),
		Subject:      pkix.Name{CommonName: name},
		NotBefore:    time.Unix(0, 0),
		NotAfter:     time.Date(9999, time.December, 31, 23, 59, 59, 0, time.UTC),
	}
}

func issue(request, issuer *x509.Certificate, subjectKey, issuerKey ed25519.PrivateKey) (*x509.Certificate, error) {
	der, err := x509.CreateCertificate(rand.Reader, request, issuer, subjectKey.Public(), issuerKey)
	if err != nil {
		return nil, err
	}
	return x509.ParseCertificate(der)
}

// TLS returns a mutual TLS configuration, good for either end, that offers the given application protocols.
func (k *Keys) TLS(protocols ...string) *tls.Config {
	return &tls.Config{
		MinVersion:             tls.VersionTLS13,
		Certificates:           []tls.Certificate{k.certificate},
		ServerName:             nodeName,
		RootCAs:                k.authority,
		ClientCAs:              k.authority,
		ClientAuth:             tls.RequireAndVerifyClientCert,
		NextProtos:             protocols,
		SessionTicketsDisabled: true,
	}
}
