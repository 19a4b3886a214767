package backup

import (
	"bufio"
	"encoding/binary"
	"io"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// Start says what a backup holds: the blocks after From, up to To. A full one starts from block 0.
type Start struct {
	From, To verify.Digest
	Secrets  SealedSecrets // nil if it has none
}

// Writer writes a backup.
type Writer struct{ out *bufio.Writer }

// NewWriter starts a backup. The caller must then write each of its blocks in order, and Flush.
func NewWriter(out io.Writer, start Start) (*Writer, error) {
	w := &Writer{out: bufio.NewWriterSize(out, 1<<20)}
	if _, err := w.out.Write(append([]byte(magic), version)); err != nil {
		return nil, err
	}
	payload := codec.AppendBytes(codec.AppendBytes(nil, start.From.String()), start.To.String())
	err := writeRecord(w.out, kindStart, codec.AppendBool(payload, start.Secrets != nil))
	if err == nil && start.Secrets != nil {
		err = writeRecord(w.out, kindSecrets, start.Secrets)
	}
	return w, err
}

// Block writes the next block, given its part on each shard.
func (w *Writer) Block(parts []*ledger.Block, digest verify.Digest) error {
	for _, part := range parts {
		encoded, err := part.MarshalBinary()
		if err != nil {
			return err
		}
		payload := codec.AppendBytes(nil, encoded)
		for _, tx := range part.Txs {
			for i := range tx.Writes {
				payload = binary.BigEndian.AppendUint32(payload, writeChecksum(&tx.Writes[i]))
			}
		}
		if err := writeRecord(w.out, kindPart, payload); err != nil {
			return err
		}
	}
	return writeRecord(w.out, kindDigest, []byte(digest.String()))
}

// Flush writes what is buffered.
func (w *Writer) Flush() error { return w.out.Flush() }
