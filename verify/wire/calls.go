package wire

import (
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"iter"
	"math"
	"slices"
	"strings"

	"github.com/jackc/pgx/v5/pgconn"

	"github.com/glassdb/glassdb/verify"
)

// ChunkSize is the most bytes of a commit or a block that one protocol message carries.
const ChunkSize = 4 << 20

// Digest returns the server's newest digest, whose signature it checks.
func (c *Conn) Digest(ctx context.Context) (verify.Digest, error) {
	row, err := c.one(ctx, "SELECT glassdb.digest()", 1)
	if last := c.newest.Load(); err == nil && last != nil && last.text == string(row[0]) {
		return last.digest, nil
	}
	d, err := parseDigest(row, err)
	if err == nil {
		c.newest.Store(&checkedDigest{string(row[0]), d})
	}
	return d, err
}

// checkedDigest spares checking the signature of an idle ledger's digest again and again.
type checkedDigest struct {
	text   string
	digest verify.Digest
}

// DigestAt returns the server's digest of a block, whose signature it checks.
func (c *Conn) DigestAt(ctx context.Context, block uint64) (verify.Digest, error) {
	return parseDigest(c.one(ctx, "SELECT glassdb.digest($1::int8)", 1, int8Cell(int64(block))))
}

func parseDigest(row [][]byte, err error) (verify.Digest, error) {
	if err != nil {
		return verify.Digest{}, err
	}
	return verify.ParseDigest(string(row[0]))
}

// Prove yields the pages that the server offers for a question, linked to each of links. The caller owns them.
func (c *Conn) Prove(ctx context.Context, q verify.Question, links ...verify.Digest) iter.Seq2[verify.Proof, error] {
	return stream(func(emit func(verify.Proof) error) error {
		request, err := (&ProveRequest{Question: q, Links: links}).Encode()
		if err != nil {
			return err
		}
		return c.call(ctx, "SELECT * FROM glassdb.prove($1::bytea)", 1, func(cells [][]byte) error {
			return emit(slices.Clone(cells[0]))
		}, request)
	})
}

// BlockAt returns the last block that the server says was complete at a time.
func (c *Conn) BlockAt(ctx context.Context, t verify.Time) (uint64, error) {
	const year2000 = 946_684_800_000_000 // from which a timestamptz counts
	row, err := c.one(ctx, "SELECT glassdb.block_at($1::timestamptz)", 1, int8Cell(min(max(int64(t), 0), math.MaxInt64/2)-year2000))
	if err != nil {
		return 0, err
	}
	return uint64(integer(row[0])), nil
}

// stream turns a producer into a sequence that ends with the producer's error, if any.
func stream[T any](produce func(emit func(T) error) error) iter.Seq2[T, error] {
	return func(yield func(T, error) bool) {
		err := produce(func(item T) error {
			if !yield(item, nil) {
				return errStopped
			}
			return nil
		})
		if err != nil && !errors.Is(err, errStopped) {
			yield(*new(T), err)
		}
	}
}

// Read reads rows at a snapshot, without a proof.
func (c *Conn) Read(ctx context.Context, q ReadRequest) (ReadReply, error) {
	row, err := c.one(ctx, "SELECT glassdb.read($1::bytea)", 1, q.Encode())
	if err != nil {
		return ReadReply{}, err
	}
	return DecodeReadReply(row[0], len(q.Scans))
}

// Commit commits a signed transaction, and returns its promise as text. That is empty if it changed nothing.
func (c *Conn) Commit(ctx context.Context, commit Commit) (promise string, err error) {
	if len(commit.Script) > 0 {
		c = c.schema
	}
	conn, err := c.acquire(ctx)
	if err != nil {
		return "", err
	}
	defer conn.Release()
	keep := func(cells [][]byte) error {
		promise = string(cells[0])
		return nil
	}
	request := commit.Encode()
	if len(request) > ChunkSize {
		first := byte(1)
		for chunk := range slices.Chunk(request, ChunkSize) {
			if _, err := c.run(ctx, conn, "SELECT glassdb.stage($1::bytea, $2::bool)", 1, keep, chunk, []byte{first}); err != nil {
				return "", err
			}
			first = 0
		}
		request = []byte{}
	}
	const statement = "SELECT glassdb.commit($1::bytea)"
	if _, err := conn.Conn().Prepare(ctx, statement, statement); err != nil { // nothing is sent yet, so the outcome is known
		return "", c.classify(ctx, conn.Conn().PgConn(), err)
	}
	_, err = c.run(ctx, conn, statement, 1, keep, request)
	if code := Code(err); err != nil && (code == "" || code == "40003") {
		return "", fmt.Errorf("%w: %s", ErrOutcomeUnknown, err.Error())
	}
	return promise, err
}

const conflictPrefix = "ledger key "

// ConflictContext returns the context field of the error for a conflict on a key.
func ConflictContext(key []byte) string { return conflictPrefix + hex.EncodeToString(key) }

// ConflictKey returns the key that a server's error reports a conflict on, if it does.
func ConflictKey(err error) ([]byte, bool) {
	if e, ok := errors.AsType[*pgconn.PgError](err); ok && e.Code == "40001" {
		text, found := strings.CutPrefix(e.Where, conflictPrefix)
		key, err := hex.DecodeString(text)
		return key, found && err == nil
	}
	return nil, false
}

// OIDCounter is the counter that new objects' OIDs and key ranges come from.
const OIDCounter = 0

// Draw takes the next n numbers of a counter, and returns the first. With n = 0 it only looks.
func (c *Conn) Draw(ctx context.Context, counter uint32, n int64) (int64, error) {
	return c.onCounter(ctx, "SELECT glassdb.draw($1::int8, $2::int8)", counter, n)
}

// SetCounter makes next the next number that a counter hands out.
func (c *Conn) SetCounter(ctx context.Context, counter uint32, next int64) error {
	_, err := c.onCounter(ctx, "SELECT glassdb.set_counter($1::int8, $2::int8)", counter, next)
	return err
}

func (c *Conn) onCounter(ctx context.Context, sql string, counter uint32, n int64) (_ int64, err error) {
	var row [][]byte
	if counter != OIDCounter {
		row, err = c.one(ctx, sql, 1, int8Cell(int64(counter)), int8Cell(n))
	}
	// The counter of a sequence that is not committed yet is open only to the connection that drew its OID.
	if counter == OIDCounter || Code(err) == "42501" {
		row, err = c.schema.one(ctx, sql, 1, int8Cell(int64(counter)), int8Cell(n))
	}
	if err != nil {
		return 0, err
	}
	return integer(row[0]), nil
}

// ShardBlock is one shard's block, as ledger.Block.MarshalBinary gives it.
type ShardBlock struct {
	Block uint64
	Shard int
	Data  []byte
}

// Blocks yields the blocks from one number to another, both included, each on every shard in turn. It takes an auditor's role.
func (c *Conn) Blocks(ctx context.Context, from, to uint64) iter.Seq2[ShardBlock, error] {
	return stream(func(emit func(ShardBlock) error) error {
		var data []byte
		err := c.call(ctx, "SELECT * FROM glassdb.block_feed($1::int8, $2::int8)", 4, func(cells [][]byte) error {
			if data = append(data, cells[2]...); integer(cells[3]) == 0 {
				return nil
			}
			whole := ShardBlock{Block: uint64(integer(cells[0])), Shard: int(integer(cells[1])), Data: data}
			data = nil
			return emit(whole)
		}, int8Cell(int64(from)), int8Cell(int64(to)))
		if err == nil && data != nil {
			return errors.New("the server's block feed ends within a block")
		}
		return err
	})
}

// ExportSide returns the counters and secrets, which are kept outside the ledger. It takes a superuser.
func (c *Conn) ExportSide(ctx context.Context) (counters map[uint32]int64, secrets map[string][]byte, err error) {
	counters, secrets = map[uint32]int64{}, map[string][]byte{}
	err = c.call(ctx, "SELECT * FROM glassdb.export_side()", 4, func(cells [][]byte) error {
		if cells[0] != nil {
			counters[uint32(integer(cells[0]))] = integer(cells[1])
		} else {
			secrets[string(cells[2])] = slices.Clone(cells[3])
		}
		return nil
	})
	return counters, secrets, err
}
