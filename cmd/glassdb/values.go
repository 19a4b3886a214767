package main

import (
	"bytes"
	"errors"
	"os"
	"strings"

	"github.com/spf13/cobra"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/wire"
)

// digestFlag parses the digest that a flag gives, or returns nil if it is empty. One that cannot be read is a
// mistake of usage; one that can, but is not signed, is evidence that does not hold.
func digestFlag(name, text string) (*verify.Digest, error) {
	if text = strings.TrimSpace(text); text == "" {
		return nil, nil
	}
	d, err := verify.ParseDigest(text)
	if errors.Is(err, verify.ErrMalformed) {
		return nil, usagef("--%s: %s", name, verify.Reason(err))
	}
	return &d, err
}

// urlFlag returns connections to the server that a flag names.
func urlFlag(name, url string) (*wire.Conn, error) {
	conn, err := wire.Dial(url)
	if err != nil {
		return nil, usagef("--%s: %w", name, err)
	}
	return conn, nil
}

// passphraseFlag reads the passphrase in a file, without its line ending, or returns nil if no file is named.
func passphraseFlag(path string) ([]byte, error) {
	if path == "" {
		return nil, nil
	}
	text, err := os.ReadFile(path)
	if text = bytes.TrimRight(text, "\r\n"); err == nil && len(text) == 0 {
		return nil, usagef("--passphrase-file: %s is empty", path)
	}
	return text, err
}

// require makes flags that the command has defined required, and not empty.
func require(cmd *cobra.Command, names ...string) {
	cmd.PreRunE = func(cmd *cobra.Command, _ []string) error {
		for _, name := range names {
			if cmd.Flags().Lookup(name).Value.String() == "" {
				return usagef("--%s is required", name)
			}
		}
		return nil
	}
}
