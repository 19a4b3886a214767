package replica

import (
	"time"

	"go.etcd.io/raft/v3/raftpb"
)

const (
	// bulkEntry is the size from which an entry counts as a piece of a large transaction.
	bulkEntry = 128 << 10
	// A replica is strained from strainBytes of such pieces on. Each tick forgets one part in strainDecay.
	strainBytes = 8 << 20
	strainDecay = 20
	// strainedTick is the length of a tick meanwhile.
	strainedTick = 3 * Tick
)

// strain slows a replica's clock during a very large transaction, and while its block is built. Copying that much can
// pause a whole process, and a change of leader would make the transaction start its transfer again. A leader whose
// process dies is still replaced at once: see Suspect.
type strain struct{ bytes int }

func (s *strain) add(entries []*raftpb.Entry) {
	for _, e := range entries {
		if size := len(e.GetData()); size >= bulkEntry {
			s.bytes += size
		}
	}
}

func (s *strain) high() bool { return s.bytes >= strainBytes }

// tick returns the time until the next one.
func (s *strain) tick() time.Duration {
	if s.bytes -= s.bytes / strainDecay; s.high() {
		return strainedTick
	}
	return Tick
}
