package directory

import (
	"github.com/glassdb/glassdb/cluster/internal/peer"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

// Pulse is what each member tells every other, every PulseInterval and whenever it starts to lead.
type Pulse struct {
	From       peer.ID
	Address    string
	MapVersion uint64
	Holdings   []Holding
}

// Holding describes a running replica.
type Holding struct {
	Group peer.Group
	Reign uint64 // the term in which it leads, or 0
	Tip   Tip
}

// Tip is a shard's newest sealed block, and the root that covers it and all before it.
type Tip struct {
	Block uint64
	Root  verify.Hash
}

// Holding returns the sender's replica of a group.
func (p Pulse) Holding(group peer.Group) (Holding, bool) {
	for _, h := range p.Holdings {
		if h.Group == group {
			return h, true
		}
	}
	return Holding{}, false
}

// AppendTo appends the form that DecodePulse reads.
func (p Pulse) AppendTo(b []byte) []byte {
	b = codec.AppendBytes(codec.AppendUint(b, uint64(p.From)), p.Address)
	b = codec.AppendCount(codec.AppendUint(b, p.MapVersion), len(p.Holdings))
	for _, h := range p.Holdings {
		b = codec.AppendUint(codec.AppendUint(codec.AppendCount(b, int(h.Group)), h.Reign), h.Tip.Block)
		b = append(b, h.Tip.Root[:]...)
	}
	return b
}

// DecodePulse reverses AppendTo.
func DecodePulse(b []byte) (Pulse, error) {
	r := codec.NewReader(b)
	p := Pulse{From: peer.ID(r.Uint()), Address: r.Text(), MapVersion: r.Uint()}
	for range r.Count(len(verify.Hash{})) {
		h := Holding{Group: peer.Group(r.AtMost(verify.MaxShards)), Reign: r.Uint(), Tip: Tip{Block: r.Uint()}}
		r.Fill(h.Tip.Root[:])
		p.Holdings = append(p.Holdings, h)
	}
	return p, r.End()
}
