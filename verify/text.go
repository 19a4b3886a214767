package verify

import (
	"encoding/base64"
	"errors"
	"fmt"
	"strings"
)

// formatVersion is the version of everything in this package that is hashed, signed or sent.
const formatVersion = 1

var (
	// ErrEvidence is wrapped by every error that means "the evidence does not hold".
	ErrEvidence = errors.New("the evidence does not hold")
	// ErrMalformed is also wrapped when the bytes cannot be read at all.
	ErrMalformed = errors.New("malformed")
	// ErrFork is also wrapped when the ledger has signed two histories.
	ErrFork = errors.New("the ledger has forked")
)

func failf(format string, args ...any) error {
	return fmt.Errorf("%w: %w", ErrEvidence, fmt.Errorf(format, args...))
}

// Reason returns an error's text without ErrEvidence's, for a caller that words the verdict itself.
func Reason(err error) string { return strings.TrimPrefix(err.Error(), ErrEvidence.Error()+": ") }

func malformed(what string, cause error) error {
	return failf("%w %s: %w", ErrMalformed, what, cause)
}

var textEncoding = base64.RawURLEncoding.Strict()

// toText gives the one-line form of a digest, promise, proof or key: "digest1.AbC…".
func toText(kind string, data []byte) string {
	prefix := fmt.Appendf(make([]byte, 0, len(kind)+2+textEncoding.EncodedLen(len(data))), "%s%d.", kind, formatVersion)
	return string(textEncoding.AppendEncode(prefix, data))
}

func fromText(kind, text string) ([]byte, error) {
	prefix, body, _ := strings.Cut(text, ".")
	version, isKind := strings.CutPrefix(prefix, kind)
	if !isKind || version == "" || len(version) > 9 || strings.Trim(version, "0123456789") != "" {
		return nil, malformed(kind, fmt.Errorf(`it does not start with "%s%d."`, kind, formatVersion))
	}
	if version != fmt.Sprint(formatVersion) {
		return nil, malformed(kind, fmt.Errorf("format version %s is unknown to this release, which reads version %d", version, formatVersion))
	}
	data, err := textEncoding.DecodeString(body)
	if err != nil || textEncoding.EncodedLen(len(data)) != len(body) { // the decoder skips line breaks
		return nil, malformed(kind, errors.New("it is not URL-safe base64"))
	}
	return data, nil
}
