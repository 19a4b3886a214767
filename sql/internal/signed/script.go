package signed

import (
	"context"
	"fmt"

	"github.com/glassdb/glassdb/sql/internal/ddl"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
)

const recordVersion = 1

// recordedSettings are those that can change what a statement writes.
var recordedSettings = [...]string{"search_path", "TimeZone", "DateStyle", "IntervalStyle", "extra_float_digits", "bytea_output"}

// record is all that the effect of a statement depends on, beside the ledger.
type record struct {
	text, user string
	settings   [len(recordedSettings)]string
	now        verify.Time
	draws      []drawn
}

func (r *record) encode() []byte {
	b := codec.AppendBytes(codec.AppendBytes([]byte{recordVersion}, r.text), r.user)
	for _, value := range r.settings {
		b = codec.AppendBytes(b, value)
	}
	b = codec.AppendCount(codec.AppendInt64(b, int64(r.now)), len(r.draws))
	for _, d := range r.draws {
		b = codec.AppendInt64(codec.AppendInt64(codec.AppendUint(b, uint64(d.counter)), d.first), d.count)
	}
	return b
}

func decodeRecord(data []byte) (*record, error) {
	in := codec.NewReader(data)
	in.Version(recordVersion)
	r := &record{text: in.Text(), user: in.Text()}
	for i := range r.settings {
		r.settings[i] = in.Text()
	}
	r.now = verify.Time(in.Int64())
	for range in.Count(17) {
		r.draws = append(r.draws, drawn{counter: uint32(in.Uint()), first: in.Int64(), count: in.Int64()})
	}
	if err := in.End(); err != nil {
		return nil, fmt.Errorf("malformed statement record: %w", err)
	}
	return r, nil
}

// RunUtility is ddl.Run. In a transaction that a client signs, it also records the statement for the server to run again.
func RunUtility(c *run.Context, s *parse.Statement) (tag string, err error) {
	tx, ok := c.Tx.(txn.SigningTx)
	if !ok {
		return ddl.Run(c, s)
	}
	r := &record{text: s.Text(), user: c.Session.User(), now: verify.TimeOf(c.Env.Now)}
	for i, name := range recordedSettings {
		if r.settings[i], err = c.Session.Setting(name); err != nil {
			return "", err
		}
	}
	store := c.Store
	c.Store = recordingStore{store, r}
	defer func() { c.Store = store }()
	err = tx.Script(func() (_ []byte, err error) {
		tag, err = ddl.Run(c, s)
		return r.encode(), err
	})
	return tag, err
}

// recordingStore notes the numbers that a statement draws.
type recordingStore struct {
	txn.Store
	record *record
}

func (s recordingStore) Draw(ctx context.Context, counter uint32, n int64) (int64, error) {
	first, err := s.Store.Draw(ctx, counter, n)
	s.record.draws = append(s.record.draws, drawn{counter, first, n})
	return first, err
}
