package audit

import (
	"context"
	"fmt"

	"github.com/glassdb/glassdb/ledger"
	"github.com/glassdb/glassdb/verify/wire"
)

// Server is the Upstream of a server's SQL port.
type Server struct{ *wire.Conn }

// Blocks implements Upstream.
func (s Server) Blocks(ctx context.Context, from, to uint64, shards int, each func(parts []*ledger.Block) error) error {
	var parts []*ledger.Block
	for sent, err := range s.Conn.Blocks(ctx, from, to) {
		if err != nil {
			return err
		}
		// What cannot be read may have been garbled on the way, so it is a failure and not evidence.
		part := new(ledger.Block)
		if err := part.UnmarshalBinary(sent.Data); err != nil {
			return fmt.Errorf("the server's block %d cannot be read: %s", from, err.Error())
		}
		if part.Number != from || from > to || sent.Shard != len(parts) {
			return fmt.Errorf("the server sent block %d of shard %d in place of block %d of shard %d", part.Number, sent.Shard, from, len(parts))
		}
		if parts = append(parts, part); len(parts) == shards {
			if err := each(parts); err != nil {
				return err
			}
			parts, from = nil, from+1
		}
	}
	if from <= to {
		return fmt.Errorf("the server's blocks stop before block %d", from)
	}
	return nil
}
