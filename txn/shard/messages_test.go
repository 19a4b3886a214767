package shard

import (
	"reflect"
	"strings"
	"testing"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
)

func sampleMessages() []Message {
	attempt, work, at := Attempt{attemptID{1}, 2}, Work{3, attemptID{4}}, ledger.Cut{Block: 5, Time: -6}
	spans := []verify.Span{verify.KeySpan([]byte("a")), {Start: []byte("b"), End: []byte("c")}}
	outcome := Outcome{Conflict, 7, 8, []byte("k")}
	side := txn.SideState{Counters: map[uint32]int64{1: -2}, Secrets: map[string][]byte{"s": {}}}
	tx := verify.Tx{
		ID: verify.TxID{9}, Time: 10, Role: "r", Shards: []int{0, 2}, Signer: verify.PublicKey{1}, Signed: []byte("signed"),
		Writes: []verify.Write{{Key: []byte("a"), Deleted: true}, {Key: []byte("b"), Salt: verify.Salt{1}, Value: []byte{}}},
	}
	return []Message{
		&Progress{1, 2, 3, true, 4, verify.Forever}, &GetRequest{[]byte("k"), at}, &GetReply{[]byte{}, true},
		&ScanRequest{Span: spans[1], At: at, Reverse: true, Limit: 3}, &ScanReply{appendRow(nil, []byte("k"), nil), spans[0]},
		&CatalogRequest{at}, &CatalogReply{1},
		&CommitRequest{attempt, work, 1, []int{2}, tx, 3, 4, 5, spans, []verify.Read{{Span: spans[0], At: 6}}},
		&outcome, &SettleRequest{attempt, KeepAlive}, &ResolveRequest{attempt, outcome}, &TurnRequest{work, spans, spans[1:], 1, 2},
		&SealRequest{1, 2, true}, &SealReply{1}, &SideRequest{SetSecret, 1, -2, "n", []byte("s")}, &SideReply{1, []byte("s"), side},
		&Checkpoint{1, 2, []byte("state")}, &durable{1, 2, 3, 4, 5, side},
		&entry{kind: prepareEntry, time: 1, block: 2, attempt: attempt, home: 3, remember: true, pieces: 4, data: []byte("body")},
		&entry{kind: forgetEntry, upTo: 1, forgotten: 2}, &entry{kind: counterEntry, counter: 1, next: -2},
		&entry{kind: secretEntry, name: "n", data: []byte{}},
	}
}

func blank(m Message) Message { return reflect.New(reflect.TypeOf(m).Elem()).Interface().(Message) }

func TestMessagesSurviveEncodingAndCarryTheirVersion(t *testing.T) {
	for _, m := range sampleMessages() {
		data, decoded := Encode(nil, m), blank(m)
		if err := Decode(data, decoded); err != nil || !reflect.DeepEqual(decoded, m) {
			t.Errorf("%#v came back as %#v, with error %v", m, decoded, err)
		}
		data[0]++
		if err := Decode(data, decoded); err == nil || !strings.Contains(err.Error(), "format version 2") {
			t.Errorf("%T of a later version: got error %v", m, err)
		}
	}
}

func FuzzDecode(f *testing.F) {
	samples := sampleMessages()
	for i, m := range samples {
		f.Add(uint8(i), Encode(nil, m))
	}
	f.Fuzz(func(t *testing.T, kind uint8, data []byte) {
		_, _, _, _ = NextRow(data)
		_, _ = decodeAttempt(&entry{data: data}, nil)
		m := blank(samples[int(kind)%len(samples)])
		if Decode(data, m) == nil {
			if err := Decode(Encode(nil, m), blank(m)); err != nil {
				t.Fatalf("%#v was decoded, but its encoding is refused: %v", m, err)
			}
		}
	})
}
