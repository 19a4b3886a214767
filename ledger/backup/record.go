// Package backup is the stream that a ledger is backed up in. docs/backup.md gives it byte by byte.
//
// A backup is the ledger's blocks as a shard takes them, each followed by its signed digest. It holds no tree
// and no table of Pebble's: a reader rebuilds those, so it needs neither a server nor a secret to verify it.
//
//	magic, version
//	start     the digests that it goes from and to
//	secrets   optional: the signing key, password verifiers and counters
//	for each block: its part on each shard, then its digest
//
// Checksums only locate accidents. The digests are the evidence.
package backup

import (
	"bufio"
	"bytes"
	"encoding/binary"
	"errors"
	"fmt"
	"hash/crc32"
	"io"
	"math"

	"github.com/glassdb/glassdb/verify"
)

const (
	magic   = "GlassDB backup\n"
	version = 1

	kindStart   = 'S'
	kindSecrets = 'K'
	kindPart    = 'B'
	kindDigest  = 'D'

	headSize = 1 + 8 + crc32.Size
)

var castagnoli = crc32.MakeTable(crc32.Castagnoli)

var errChecksum = errors.New("a record's checksum is wrong")

func appendChecksum(dst, data []byte) []byte {
	return binary.BigEndian.AppendUint32(dst, crc32.Checksum(data, castagnoli))
}

// writeChecksum covers one write, so that damage can be traced to its key.
func writeChecksum(w *verify.Write) uint32 {
	return crc32.Update(crc32.Update(crc32.Checksum(w.Key, castagnoli), castagnoli, w.Salt[:]), castagnoli, w.Value)
}

func writeRecord(out io.Writer, kind byte, payload []byte) error {
	head := binary.BigEndian.AppendUint64([]byte{kind}, uint64(len(payload)))
	for _, piece := range [][]byte{appendChecksum(head, head), payload, appendChecksum(nil, payload)} {
		if _, err := out.Write(piece); err != nil {
			return err
		}
	}
	return nil
}

// formatError is a fault in the stream's bytes, as opposed to a failure to read them.
type formatError struct{ error }

func (e formatError) Unwrap() error { return e.error }

func formatf(format string, args ...any) error { return formatError{fmt.Errorf(format, args...)} }

func cutShort(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return formatf("the backup is cut short")
	}
	return err
}

// readRecord reads a record of one kind. With errChecksum it still returns the payload.
func readRecord(in *bufio.Reader, kind byte) ([]byte, error) {
	var head [headSize]byte
	if _, err := io.ReadFull(in, head[:]); err != nil {
		return nil, cutShort(err)
	}
	size := binary.BigEndian.Uint64(head[1:])
	if !bytes.Equal(appendChecksum(nil, head[:9]), head[9:]) || head[0] != kind || size > math.MaxInt64-crc32.Size {
		return nil, formatf("a record's head is damaged or out of place")
	}
	var body bytes.Buffer // it grows with what is really there, whatever size says
	if _, err := io.CopyN(&body, in, int64(size)+crc32.Size); err != nil {
		return nil, cutShort(err)
	}
	payload, sum := body.Bytes()[:size], body.Bytes()[size:]
	if !bytes.Equal(appendChecksum(nil, payload), sum) {
		return payload, formatError{errChecksum}
	}
	return payload, nil
}
