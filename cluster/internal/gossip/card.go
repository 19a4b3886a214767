package gossip

import (
	"encoding/binary"
	"errors"

	"github.com/glassdb/glassdb/cluster/internal/peer"
)

// A card is a version byte, the node's and the cluster's ids, then four fields with a length byte each: the two
// addresses, and bitmaps of the shards held and led. Memberlist allows 512 bytes.
const (
	cardVersion     = 1
	cardHeader      = 1 + 8 + 8
	maxAddressBytes = 230
	// maxShards is how many shards the bitmaps have room for. Any beyond are left out, which costs only a hint.
	maxShards = 1024
)

var errBadCard = errors.New("its gossip is malformed, or of an unknown version")

func encodeCard(c peer.Card) []byte {
	b := binary.BigEndian.AppendUint64([]byte{cardVersion}, uint64(c.ID))
	b = binary.BigEndian.AppendUint64(b, c.Cluster)
	for _, field := range [][]byte{[]byte(c.Address), []byte(c.SQL), bitmapOf(c.Holds), bitmapOf(c.Leads)} {
		b = append(append(b, byte(len(field))), field...)
	}
	return b
}

func decodeCard(b []byte) (peer.Card, error) {
	if len(b) < cardHeader || b[0] != cardVersion {
		return peer.Card{}, errBadCard
	}
	var fields [4][]byte
	rest := b[cardHeader:]
	for i := range fields {
		if len(rest) == 0 || int(rest[0]) >= len(rest) {
			return peer.Card{}, errBadCard
		}
		end := 1 + int(rest[0])
		fields[i], rest = rest[1:end], rest[end:]
	}
	return peer.Card{
		ID: peer.ID(binary.BigEndian.Uint64(b[1:])), Cluster: binary.BigEndian.Uint64(b[9:]),
		Address: string(fields[0]), SQL: string(fields[1]), Holds: shardsIn(fields[2]), Leads: shardsIn(fields[3]),
	}, nil
}

func bitmapOf(shards []int) []byte {
	var bitmap []byte
	for _, shard := range shards {
		if shard < maxShards {
			bitmap = append(bitmap, make([]byte, max(0, shard/8+1-len(bitmap)))...)
			bitmap[shard/8] |= 1 << (shard % 8)
		}
	}
	return bitmap
}

func shardsIn(bitmap []byte) []int {
	var shards []int
	for shard := range len(bitmap) * 8 {
		if bitmap[shard/8]&(1<<(shard%8)) != 0 {
			shards = append(shards, shard)
		}
	}
	return shards
}
