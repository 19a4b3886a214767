// Package password makes and reads SCRAM-SHA-256 verifiers in PostgreSQL's text form:
//
//	SCRAM-SHA-256$<iterations>:<salt>$<stored key>:<server key>
//
// A verifier lets a server check a password that it never learns.
package password

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"regexp"
	"strconv"

	"github.com/xdg-go/scram"
)

// These are PostgreSQL's, so that verifiers made by its clients look like ours.
const (
	iterations = 4096
	saltBytes  = 16
)

var verifierForm = regexp.MustCompile(`^SCRAM-SHA-256\$([1-9]\d{0,8}):([^$]+)\$([^:]+):(.+)$`)

// Verifier returns a verifier of a password, with a new salt. As in PostgreSQL, text that is a verifier already is kept.
func Verifier(plain string) string {
	if _, isVerifier := Parse(plain); isVerifier {
		return plain
	}
	client, err := scram.SHA256.NewClient("", plain, "")
	if err != nil { // clients too use the bytes as they are when SASLprep refuses them
		client, _ = scram.SHA256.NewClientUnprepped("", plain, "")
	}
	salt := make([]byte, saltBytes)
	_, _ = rand.Read(salt) // it never fails
	// Only FIPS mode refuses key factors, and only shorter ones than these.
	keys, _ := client.GetStoredCredentialsWithError(scram.KeyFactors{Salt: string(salt), Iters: iterations})
	encode := base64.StdEncoding.EncodeToString
	return fmt.Sprintf("SCRAM-SHA-256$%d:%s$%s:%s", iterations, encode(salt), encode(keys.StoredKey), encode(keys.ServerKey))
}

// Parse reads a verifier.
func Parse(verifier string) (keys scram.StoredCredentials, ok bool) {
	match := verifierForm.FindStringSubmatch(verifier)
	if match == nil {
		return keys, false
	}
	var parts [3][]byte
	for i, text := range match[2:] {
		var err error
		if parts[i], err = base64.StdEncoding.DecodeString(text); err != nil {
			return keys, false
		}
	}
	keys.Iters, _ = strconv.Atoi(match[1])
	keys.Salt, keys.StoredKey, keys.ServerKey = string(parts[0]), parts[1], parts[2]
	return keys, len(keys.StoredKey) == sha256.Size && len(keys.ServerKey) == sha256.Size
}

// Decoy returns keys that no password matches. Its salt, which a client sees, is as steady as a real role's.
func Decoy(secret []byte, role string) scram.StoredCredentials {
	mac := hmac.New(sha256.New, secret)
	mac.Write([]byte(role))
	return scram.StoredCredentials{
		KeyFactors: scram.KeyFactors{Salt: string(mac.Sum(nil)[:saltBytes]), Iters: iterations},
		StoredKey:  make([]byte, sha256.Size), // nobody knows what hashes to this
		ServerKey:  make([]byte, sha256.Size),
	}
}
