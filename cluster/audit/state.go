package audit

import (
	"errors"
	"fmt"

	"github.com/cockroachdb/pebble/v2"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// The auditor's own keys lie beside its copy of the ledger.
const (
	stateKey     = "As"
	signedPrefix = "At" // and the hash of a signed transaction: the block that it was in
	stateVersion = 1
)

// state is what an auditor remembers beside the blocks. Saving it syncs the blocks before it too.
type state struct {
	Ledger  verify.Identity
	Audited verify.Digest   // zero before the first
	Waiting []verify.Digest // of blocks after Audited, ascending, one a block
	Alarm   *Alarm
}

// audited returns Audited as a list, which is empty if there is none.
func (s *state) audited() []verify.Digest {
	if s.Audited == (verify.Digest{}) {
		return nil
	}
	return []verify.Digest{s.Audited}
}

func (s *state) save(db *ledger.DB) error {
	b := codec.AppendCount(append([]byte{stateVersion}, s.Ledger.Key[:]...), s.Ledger.Shards)
	b = appendDigests(appendDigests(b, s.audited()), s.Waiting)
	if b = codec.AppendBool(b, s.Alarm != nil); s.Alarm != nil {
		b = appendDigests(codec.AppendBytes(b, s.Alarm.Reason), s.Alarm.Digests)
	}
	return db.Pebble().Set([]byte(stateKey), b, pebble.Sync)
}

func (s *state) load(db *ledger.DB) (found bool, err error) {
	stored, closer, err := db.Pebble().Get([]byte(stateKey))
	if errors.Is(err, pebble.ErrNotFound) {
		return false, nil
	}
	if err != nil {
		return false, err
	}
	defer closer.Close()
	r := codec.NewReader(stored)
	r.Version(stateVersion)
	r.Fill(s.Ledger.Key[:])
	s.Ledger.Shards = r.AtMost(verify.MaxShards)
	if audited := readDigests(r); len(audited) > 0 {
		s.Audited = audited[0]
	}
	if s.Waiting = readDigests(r); r.Bool() {
		s.Alarm = &Alarm{Reason: r.Text(), Digests: readDigests(r)}
	}
	if err := r.End(); err != nil {
		return false, fmt.Errorf("the auditor's state is unreadable: %w", err)
	}
	return true, nil
}

func appendDigests(dst []byte, digests []verify.Digest) []byte {
	dst = codec.AppendCount(dst, len(digests))
	for _, d := range digests {
		dst = codec.AppendBytes(dst, d.String())
	}
	return dst
}

func readDigests(r *codec.Reader) []verify.Digest {
	var digests []verify.Digest
	for range r.Count(1) {
		d, err := verify.ParseDigest(r.Text())
		if err != nil {
			r.Failf("%w", err)
			return nil
		}
		digests = append(digests, d)
	}
	return digests
}
