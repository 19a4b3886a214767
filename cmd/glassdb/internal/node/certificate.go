package node

import (
	"bytes"
	"crypto/tls"
	"errors"
	"fmt"
	"log/slog"
	"os"
	"sync"
)

// certificate is a TLS certificate that follows its files, so that renewing it takes no restart.
type certificate struct {
	certFile, keyFile string
	logger            *slog.Logger

	mu     sync.Mutex
	tried  []byte // the files' contents when they were last read
	loaded *tls.Certificate
}

func loadCertificate(certFile, keyFile string, logger *slog.Logger) (*certificate, error) {
	c := &certificate{certFile: certFile, keyFile: keyFile, logger: logger}
	if err := c.reload(); err != nil {
		return nil, fmt.Errorf("the TLS certificate: %w", err)
	}
	return c, nil
}

// reload reads the files, which costs little beside a handshake, and parses them if they have changed.
func (c *certificate) reload() error {
	cert, certErr := os.ReadFile(c.certFile)
	key, keyErr := os.ReadFile(c.keyFile)
	both := append(bytes.Clone(cert), key...)
	if c.loaded != nil && bytes.Equal(both, c.tried) {
		return nil
	}
	c.tried = both
	if err := errors.Join(certErr, keyErr); err != nil {
		return err
	}
	pair, err := tls.X509KeyPair(cert, key)
	if err == nil {
		c.loaded = &pair
		c.logger.Info("loaded the TLS certificate", "file", c.certFile, "expires", pair.Leaf.NotAfter)
	}
	return err
}

// current returns the newest pair that was whole: while a renewal has replaced one file only, the old pair serves.
func (c *certificate) current() *tls.Certificate {
	c.mu.Lock()
	defer c.mu.Unlock()
	if err := c.reload(); err != nil {
		c.logger.Warn("keeping the old TLS certificate", "error", err)
	}
	return c.loaded
}
