package raftlog

import (
	"encoding/binary"
	"fmt"
	"slices"

	"go.etcd.io/raft/v3/raftpb"

	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/ledger"
)

// formatVersion, in a log's start record, covers all of its records. They are runs of 8-byte big-endian numbers.
const formatVersion = 1

const (
	maxIndex    = 1<<64 - 1
	entryHeader = 8 + 1 // term and type
)

var errDamaged = fmt.Errorf("%w: a Raft log is malformed", ledger.ErrCorrupt)

func encodeNumbers(numbers ...uint64) []byte {
	b := make([]byte, 0, 8*len(numbers))
	for _, n := range numbers {
		b = binary.BigEndian.AppendUint64(b, n)
	}
	return b
}

func decodeNumbers(b []byte, atLeast int) ([]uint64, error) {
	if len(b)%8 != 0 || len(b) < 8*atLeast {
		return nil, errDamaged
	}
	var numbers []uint64
	for n := range slices.Chunk(b, 8) {
		numbers = append(numbers, binary.BigEndian.Uint64(n))
	}
	return numbers, nil
}

// start says whose log this is, and which entry comes before its first.
type start struct {
	replica     peer.Replica
	index, term uint64
}

func (s start) encode() []byte {
	return encodeNumbers(formatVersion, uint64(s.replica), s.index, s.term)
}

func decodeStart(b []byte) (start, error) {
	if len(b) >= 8 && binary.BigEndian.Uint64(b) != formatVersion {
		return start{}, fmt.Errorf("the Raft log has format version %d; this release reads version %d",
			binary.BigEndian.Uint64(b), formatVersion)
	}
	n, err := decodeNumbers(b, 4)
	if err != nil {
		return start{}, err
	}
	return start{peer.Replica(n[1]), n[2], n[3]}, nil
}

type hardState struct{ term, vote, commit uint64 }

func (h hardState) encode() []byte { return encodeNumbers(h.term, h.vote, h.commit) }

func decodeHard(b []byte) (hardState, error) {
	n, err := decodeNumbers(b, 3)
	if err != nil {
		return hardState{}, err
	}
	return hardState{n[0], n[1], n[2]}, nil
}

// Conf is a group's members.
type Conf struct {
	Index            uint64 // of the entry that made it
	Epoch            uint64 // of the placement that the change was a step towards
	Voters, Learners []peer.Replica
}

func (c Conf) encode() []byte {
	return encodeNumbers(slices.Concat([]uint64{c.Index, c.Epoch, uint64(len(c.Voters))},
		convert[uint64](c.Voters), convert[uint64](c.Learners))...)
}

func decodeConf(b []byte) (Conf, error) {
	n, err := decodeNumbers(b, 3)
	if err != nil || n[2] > uint64(len(n)-3) {
		return Conf{}, errDamaged
	}
	members := convert[peer.Replica](n[3:])
	return Conf{Index: n[0], Epoch: n[1], Voters: members[:n[2]:n[2]], Learners: members[n[2]:]}, nil
}

// ConfOf converts Raft's form of a configuration, which is never joint here.
func ConfOf(state *raftpb.ConfState, index, epoch uint64) Conf {
	return Conf{index, epoch, convert[peer.Replica](state.GetVoters()), convert[peer.Replica](state.GetLearners())}
}

func (c Conf) state() *raftpb.ConfState {
	return &raftpb.ConfState{Voters: convert[uint64](c.Voters), Learners: convert[uint64](c.Learners), AutoLeave: new(false)}
}

func convert[To, From ~uint64](from []From) []To {
	var to []To
	for _, n := range from {
		to = append(to, To(n))
	}
	return to
}

func putEntry(value []byte, e *raftpb.Entry) {
	binary.BigEndian.PutUint64(value, e.GetTerm())
	value[8] = byte(e.GetType())
	copy(value[entryHeader:], e.GetData())
}

func decodeEntry(index uint64, value []byte) *raftpb.Entry {
	return &raftpb.Entry{
		Index: new(index), Term: new(binary.BigEndian.Uint64(value)),
		Type: raftpb.EntryType(value[8]).Enum(), Data: slices.Clone(value[entryHeader:]),
	}
}
