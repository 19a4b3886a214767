package placement

import (
	"reflect"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

// Edit is a change that a node asks for. Making one twice does no harm.
type Edit struct {
	Admit  *Node
	Retire peer.ID
	Settle *Arrival
}

// Arrival says that a group has the members of an epoch.
type Arrival struct {
	Group peer.Group
	Epoch uint64
}

// Edited returns the next version of the map, or the map itself if the edit changes nothing.
func (m *Map) Edited(e Edit) (*Map, error) {
	next := m.clone()
	if e.Admit != nil {
		next.admit(*e.Admit)
	}
	if e.Settle != nil {
		next.settle(*e.Settle)
	}
	if err := next.retire(e.Retire); err != nil {
		return nil, err
	}
	if next.plan(); reflect.DeepEqual(next, m) {
		return m, nil
	}
	next.Version++
	return next, nil
}
