package client

import (
	"crypto/ed25519"
	"crypto/x509"
	"encoding/pem"
	"errors"
	"fmt"
	"os"

	"github.com/glassdb/glassdb/verify"
)

const pemType = "PRIVATE KEY"

// CreateKey writes a new signing key, as PKCS #8 in PEM, to a file that only its owner can read. It replaces no file.
func CreateKey(path string) (verify.PublicKey, error) {
	public, private, err := ed25519.GenerateKey(nil)
	if err != nil {
		return verify.PublicKey{}, err
	}
	der, err := x509.MarshalPKCS8PrivateKey(private)
	if err != nil {
		return verify.PublicKey{}, err
	}
	f, err := os.OpenFile(path, os.O_CREATE|os.O_EXCL|os.O_WRONLY, 0o600)
	if err != nil {
		return verify.PublicKey{}, err
	}
	if err := errors.Join(pem.Encode(f, &pem.Block{Type: pemType, Bytes: der}), f.Sync(), f.Close()); err != nil {
		return verify.PublicKey{}, errors.Join(err, os.Remove(path))
	}
	return verify.PublicKey(public), nil
}

// LoadKey reads a key that CreateKey or "glassdb keygen" wrote.
func LoadKey(path string) (ed25519.PrivateKey, error) {
	data, err := os.ReadFile(path)
	if err != nil {
		return nil, err
	}
	if block, _ := pem.Decode(data); block != nil && block.Type == pemType {
		parsed, _ := x509.ParsePKCS8PrivateKey(block.Bytes)
		if key, ok := parsed.(ed25519.PrivateKey); ok {
			return key, nil
		}
	}
	return nil, fmt.Errorf("%s is not a signing key from glassdb keygen", path)
}
