package verify

import (
	"github.com/glassdb/glassdb/verify/codec"
)

// A chain is a run of one key's versions, newest first. Each is behind one of
// these, and so is the chain's end.
const (
	linkFirst  byte = iota // the end: the version before was the key's first
	linkCut                // the end: the hash of the next older version follows
	linkHidden             // a version, with the hash of its value
	linkShown              // a version, with its salt and value, or a deletion
)

// link is a version in a chain.
type link struct {
	Version
	valueHash Hash
	shown     bool
}

// chain has at least one link.
type chain []link

// AppendLink appends the next older version of a chain. It is for provers.
func AppendLink(dst []byte, v *Version, showValue bool) []byte {
	switch {
	case v.Op == Delete:
		return v.appendStamp(append(dst, linkShown))
	case showValue:
		return codec.AppendBytes(append(v.appendStamp(append(dst, linkShown)), v.Salt[:]...), v.Value)
	default:
		value := v.Change().Value
		return append(v.appendStamp(append(dst, linkHidden)), value[:]...)
	}
}

// AppendChainEnd ends a chain, given the Previous of its oldest version. It is for provers.
func AppendChainEnd(dst []byte, previous Hash) []byte {
	if previous.IsZero() {
		return append(dst, linkFirst)
	}
	return append(append(dst, linkCut), previous[:]...)
}

// chainReader decodes chains, and hashes many together.
type chainReader struct {
	r        *codec.Reader
	hashes   *HashQueue
	role     string // the last one read: most versions repeat it
	links    pile[link]
	inHand   []link
	unhashed []unhashedChain
}

// unhashedChain is the newer links of a chain. The oldest of them has its Previous.
type unhashedChain struct {
	links chain
	sum   *Hash
}

// read returns key's chain. It is whole, and sum is the hash of its newest version, only after hash.
func (c *chainReader) read(key []byte, sum *Hash) chain {
	kind := c.r.Byte()
	for c.inHand = c.inHand[:0]; kind == linkHidden || kind == linkShown; kind = c.r.Byte() {
		c.inHand = append(c.inHand, link{})
		c.readLink(&c.inHand[len(c.inHand)-1], key, kind == linkShown)
	}
	links := chain(c.links.take(len(c.inHand)))
	copy(links, c.inHand)
	if len(links) == 0 || kind > linkCut {
		c.r.Failf("a chain of versions is malformed")
		return nil
	}
	if kind == linkCut {
		if c.r.Fill(links[len(links)-1].Previous[:]); links.whole() {
			c.r.Failf("a chain of versions is malformed")
		}
	}
	for i := range links {
		l := &links[i]
		if i > 0 && !l.precedes(&links[i-1].Version) {
			c.r.Failf("a key's versions are out of order")
		}
		if l.shown && l.Op != Delete {
			c.hashes.Value(&l.valueHash, &l.Salt, l.Value)
		}
	}
	c.unhashed = append(c.unhashed, unhashedChain{links, sum})
	return links
}

// hash links up the chains that have been read, taking the oldest version left of each in turn.
func (c *chainReader) hash() {
	for c.hashes.Flush(); len(c.unhashed) > 0; c.hashes.Flush() {
		left := c.unhashed[:0]
		for _, u := range c.unhashed {
			oldest, newer, sum := &u.links[len(u.links)-1], u.links[:len(u.links)-1], u.sum
			if len(newer) > 0 {
				left, sum = append(left, unhashedChain{newer, sum}), &newer[len(newer)-1].Previous
			}
			c.hashes.Version(sum, &oldest.Version, &oldest.valueHash)
		}
		c.unhashed = left
	}
}

func (c *chainReader) readLink(l *link, key []byte, shown bool) {
	r := c.r
	l.Key, l.Op, l.Block, l.Time, l.shown = key, Op(r.Byte()), r.Uint(), Time(r.Int64()), shown
	r.Fill(l.Tx[:])
	if role := r.Bytes(); string(role) != c.role {
		c.role = string(role)
	}
	l.Role = c.role
	switch {
	case l.Op < Insert || l.Op > Delete || (l.Op == Delete && !shown):
		r.Failf("a version is malformed")
	case !shown:
		r.Fill(l.valueHash[:])
	case l.Op != Delete:
		r.Fill(l.Salt[:])
		l.Value = r.Bytes()
	}
}

func (v *Version) precedes(next *Version) bool { return v.Time < next.Time && v.Block <= next.Block }

// whole reports whether c reaches back to its key's first version.
func (c chain) whole() bool { return c[len(c)-1].Previous.IsZero() }

// at returns the version that was current at a time, or nil if the key had none yet.
func (c chain) at(t Time) (*link, error) {
	for i := range c {
		if l := &c[i]; l.Time <= t {
			return l, l.mustBeShown()
		}
	}
	if !c.whole() {
		return nil, failf("the versions of key %x stop before the one asked for", c[0].Key)
	}
	return nil, nil
}

func (l *link) mustBeShown() error {
	if !l.shown {
		return failf("the value of key %x is left out", l.Key)
	}
	return nil
}
