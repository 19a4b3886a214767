package form

import (
	"cmp"
	"slices"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

// Pledge names the node that may found a cluster with this one's support. The zero Pledge names nobody.
type Pledge struct {
	Node    peer.ID `json:"node"`
	Address string  `json:"address"`
}

// Candidate is a node that has no cluster.
type Candidate struct {
	Node    peer.ID
	Address string
	Pledge  Pledge
}

// choice is the lowest node that a candidate knows may found.
func (c Candidate) choice() Pledge { return cmp.Or(c.Pledge, Pledge{c.Node, c.Address}) }

// Decide takes what the other candidates have just said, each once. It returns this candidate's pledge, which must be
// durable before anyone hears of it, or says that it must found the cluster.
func Decide(own Candidate, others []Candidate, expect int) (pledge Pledge, found bool) {
	if own.Pledge.Node != 0 {
		if i := slices.IndexFunc(others, func(c Candidate) bool { return c.Node == own.Pledge.Node }); i >= 0 {
			return others[i].choice(), false
		}
		if slices.ContainsFunc(others, func(c Candidate) bool { return c.Address == own.Pledge.Address }) {
			return Pledge{}, false
		}
		return own.Pledge, false
	}
	if 1+len(others) < expect {
		return Pledge{}, false
	}
	found = true
	for _, other := range others {
		choice := other.choice()
		replaced := choice.Address == own.Address || slices.ContainsFunc(others, func(c Candidate) bool {
			return c.Address == choice.Address && c.Node != choice.Node
		})
		if choice.Node < cmp.Or(pledge.Node, own.Node) && !replaced {
			pledge = choice
		}
		found = found && other.Pledge.Node == own.Node
	}
	return pledge, found
}
