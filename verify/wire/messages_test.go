package wire

import (
	"bytes"
	"crypto/ed25519"
	"reflect"
	"testing"

	"github.com/glassdb/glassdb/verify"
)

var (
	sampleRead = ReadRequest{Snapshot: 7, Scans: []Scan{
		{Span: verify.KeySpan([]byte{1, 2})},
		{Span: verify.Span{Start: []byte{1}, End: []byte{2}}, Reverse: true, Limit: 300},
	}}
	sampleProve = ProveRequest{
		Question: verify.Question{Kind: verify.Batch, Reads: []verify.Read{{Span: verify.KeySpan([]byte{1, 2}), At: 5}}},
		Links:    []verify.Digest{{Ledger: verify.Identity{Key: verify.PublicKey{1}, Shards: 3}, Block: 9, Root: verify.Hash{2}}},
	}
	sampleReply = EndScan(EndScan(AppendPair(StartReadReply(7, 3), []byte{1, 2}, []byte{})))
)

func sampleCommit() Commit {
	writes := []verify.Write{{Key: []byte{1, 1}, Salt: verify.Salt{9}, Value: []byte("new")}, {Key: []byte{1, 2}, Deleted: true}}
	tx := verify.SignedTx{Role: "alice", Changes: []verify.Change{writes[0].Change(), writes[1].Change()}}
	return Commit{
		Signed: tx.Sign(ed25519.NewKeyFromSeed(make([]byte, ed25519.SeedSize))), Writes: writes,
		Script: []Step{{Writes: writes[1:], Statement: []byte("record")}},
	}
}

func TestMessagesRoundTrip(t *testing.T) {
	check := func(got, want any, err error) {
		t.Helper()
		if err != nil || !reflect.DeepEqual(got, want) {
			t.Errorf("got %+v, %v; want %+v", got, err, want)
		}
	}
	read, err := DecodeReadRequest(sampleRead.Encode())
	check(read, sampleRead, err)
	reply, err := DecodeReadReply(sampleReply, 2)
	check(reply, ReadReply{Snapshot: 7, Catalog: 3, Scans: [][]Pair{{{Key: []byte{1, 2}, Value: []byte{}}}, {}}}, err)
	encoded, _ := sampleProve.Encode()
	prove, err := DecodeProveRequest(encoded)
	check(prove, sampleProve, err)
	sent := sampleCommit()
	commit, _, err := DecodeCommit(sent.Encode())
	check(commit, sent, err)
}

func TestNoByteOfASignedCommitCanChange(t *testing.T) {
	commit := sampleCommit()
	commit.Script = nil // which is not signed
	encoded := commit.Encode()
	for i := range encoded {
		changed := bytes.Clone(encoded)
		changed[i] ^= 1
		if _, _, err := DecodeCommit(changed); err == nil {
			t.Errorf("byte %d can change", i)
		}
	}
}

// Whatever decodes must encode to a message that means the same.
func FuzzMessages(f *testing.F) {
	commit := sampleCommit()
	prove, _ := sampleProve.Encode()
	for _, seed := range [][]byte{sampleRead.Encode(), sampleReply, prove, commit.Encode()} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		if q, err := DecodeReadRequest(data); err == nil {
			if again, err := DecodeReadRequest(q.Encode()); err != nil || !reflect.DeepEqual(again, q) {
				t.Errorf("a read request came back as %+v: %v", again, err)
			}
		}
		if q, err := DecodeProveRequest(data); err == nil {
			if again, err := q.Encode(); err != nil || !bytes.Equal(again, data) {
				t.Errorf("a proof request came back as %x: %v", again, err)
			}
		}
		if c, _, err := DecodeCommit(data); err == nil && !bytes.Equal(c.Encode(), data) {
			t.Errorf("a commit came back as %x", c.Encode())
		}
		if reply, err := DecodeReadReply(data, 2); err == nil && len(reply.Scans) != 2 {
			t.Errorf("a reply has %d scans", len(reply.Scans))
		}
	})
}
