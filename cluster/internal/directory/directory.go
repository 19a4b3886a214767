// Package directory is what one node believes of the others: where they are, which are up, and which leads each group.
//
// All of it is hints, fed by pulses. A wrong hint costs a retry, because a replica checks with a quorum before it
// answers. The directory's contexts let a call wait as long as it takes while its node is up and still leads, and no
// longer: so calls need no timeout, whatever their size.
package directory

import (
	"context"
	"sync"
	"sync/atomic"
	"time"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

const (
	// PulseInterval is the time between two pulses, and between two calls of Tick.
	PulseInterval = 500 * time.Millisecond
	// maxSilence is how many ticks without a pulse make a node count as down.
	maxSilence = 8
)

// Leader is a belief about who leads a group.
type Leader struct {
	Node  peer.ID   // 0: nobody
	Since time.Time // for nobody, when the last leader was last heard
	// Lasts ends when the belief does.
	Lasts context.Context

	term uint64 // the highest that was claimed so far
	end  context.CancelFunc
}

// Contact is a belief about a member.
type Contact struct {
	Address string
	Pulse   Pulse // its last
	// Up ends when the member goes down. It is nil if it is down now.
	Up context.Context

	end     context.CancelFunc
	silence int
}

// Directory is safe for concurrent use.
type Directory struct {
	leaders  []atomic.Pointer[Leader] // by group; mu serializes the writers
	mu       sync.RWMutex
	contacts map[peer.ID]*Contact
}

// New returns a directory that knows nobody.
func New(groups int) *Directory {
	d := &Directory{leaders: make([]atomic.Pointer[Leader], groups), contacts: map[peer.ID]*Contact{}}
	for group := range d.leaders {
		d.setLeader(peer.Group(group), 0, 0, 0)
	}
	return d
}

// Leader returns the belief about a group.
func (d *Directory) Leader(group peer.Group) *Leader { return d.leaders[group].Load() }

// Contact returns the belief about a node, which is the zero Contact for a stranger.
func (d *Directory) Contact(node peer.ID) Contact {
	d.mu.RLock()
	defer d.mu.RUnlock()
	if c := d.contacts[node]; c != nil {
		return *c
	}
	return Contact{}
}

// Address returns where a node is, or "".
func (d *Directory) Address(node peer.ID) string { return d.Contact(node).Address }

// Locate records where a member is.
func (d *Directory) Locate(node peer.ID, address string) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if d.contacts[node] == nil {
		d.contacts[node] = &Contact{}
	}
	d.contacts[node].Address = address
}

// Forget drops a node that is no member any more.
func (d *Directory) Forget(node peer.ID) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if c := d.contacts[node]; c != nil {
		d.markDown(node, c)
		delete(d.contacts, node)
	}
}

// Heard takes a member's pulse. The node's own goes here too.
func (d *Directory) Heard(p Pulse) {
	d.mu.Lock()
	defer d.mu.Unlock()
	c := d.contacts[p.From]
	if c == nil {
		return
	}
	if c.Address, c.Pulse, c.silence = p.Address, p, 0; c.Up == nil {
		c.Up, c.end = context.WithCancel(context.Background())
	}
	reigns := make([]uint64, len(d.leaders))
	for _, h := range p.Holdings {
		if int(h.Group) < len(reigns) {
			reigns[h.Group] = h.Reign
		}
	}
	for g, reign := range reigns {
		switch group, known := peer.Group(g), d.leaders[g].Load(); {
		case reign > known.term, reign != 0 && reign == known.term && known.Node == 0:
			d.setLeader(group, p.From, reign, 0)
		case reign == 0 && known.Node == p.From:
			d.setLeader(group, 0, known.term, 0)
		}
	}
}

// Rumour takes gossip's word for who leads a group that no pulse has claimed yet.
func (d *Directory) Rumour(group peer.Group, node peer.ID) {
	d.mu.Lock()
	defer d.mu.Unlock()
	if int(group) >= len(d.leaders) || d.contacts[node] == nil || d.contacts[node].silence > maxSilence {
		return
	}
	if known := d.Leader(group); known.Node == 0 && known.term == 0 {
		d.setLeader(group, node, 0, 0)
	}
}

// Tick marks down the nodes that have been silent too long. Ticks are counted, not timed, so a node that was paused
// does not blame the others.
func (d *Directory) Tick() {
	d.mu.Lock()
	defer d.mu.Unlock()
	for node, c := range d.contacts {
		if c.silence++; c.silence > maxSilence {
			d.markDown(node, c)
		}
	}
}

// Lost marks down the nodes at an address until their next pulse, and returns them.
func (d *Directory) Lost(address string) (nodes []peer.ID) {
	d.mu.Lock()
	defer d.mu.Unlock()
	for node, c := range d.contacts {
		if c.Address == address {
			d.markDown(node, c)
			nodes = append(nodes, node)
		}
	}
	return nodes
}

func (d *Directory) markDown(node peer.ID, c *Contact) {
	if c.Up != nil {
		c.end()
		c.Up = nil
	}
	for group := range d.leaders {
		if known := d.leaders[group].Load(); known.Node == node {
			d.setLeader(peer.Group(group), 0, known.term, time.Duration(c.silence)*PulseInterval)
		}
	}
}

func (d *Directory) setLeader(group peer.Group, node peer.ID, term uint64, ago time.Duration) {
	l := &Leader{Node: node, Since: time.Now().Add(-ago), term: term}
	l.Lasts, l.end = context.WithCancel(context.Background())
	if old := d.leaders[group].Swap(l); old != nil {
		old.end()
	}
}

// While returns a context that ends with ctx or with a belief.
func While(ctx, belief context.Context) (context.Context, context.CancelFunc) {
	ctx, cancel := context.WithCancel(ctx)
	stop := context.AfterFunc(belief, cancel)
	return ctx, func() {
		stop()
		cancel()
	}
}
