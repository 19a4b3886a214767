package signed

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"maps"
	"slices"
	"time"

	"github.com/glassdb/glassdb/sql/internal/ddl"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/codec"
	"github.com/glassdb/glassdb/verify/wire"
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

var errDiverged = sqlerr.New(sqlerr.InsufficientPrivilege, "the signed transaction is refused: its script does not draw the numbers that it recorded")

// replayingStore gives a statement the numbers that it drew at the client, where it has set its counters too.
type replayingStore struct {
	txn.Store
	draws []drawn
}

func (s *replayingStore) Draw(_ context.Context, counter uint32, n int64) (int64, error) {
	i := slices.IndexFunc(s.draws, func(d drawn) bool { return d.counter == counter })
	if i < 0 || s.draws[i].count != n {
		return 0, errDiverged
	}
	first := s.draws[i].first
	copy(s.draws[1:], s.draws[:i])
	s.draws = s.draws[1:]
	return first, nil
}

func (*replayingStore) SetCounter(context.Context, uint32, int64) error { return nil }

// replayTx notes the rows and catalog entries that a script writes.
type replayTx struct {
	txn.Tx
	written map[string]bool
}

func (t *replayTx) note(key []byte) {
	if verify.SpaceOf(key) != verify.IndexSpace {
		t.written[string(key)] = true
	}
}

func (t *replayTx) Put(key, value []byte) error {
	t.note(key)
	return t.Tx.Put(key, value)
}

func (t *replayTx) Delete(key []byte) error {
	t.note(key)
	return t.Tx.Delete(key)
}

func (*replayTx) Script(statement func() ([]byte, error)) error {
	_, err := statement()
	return err
}

// replay runs a commit's script, and then makes whichever signed writes the script has not. It returns the OIDs used.
func replay(c *run.Context, request *wire.Commit) (oids []drawn, err error) {
	plain, tx := c.Tx, &replayTx{Tx: c.Tx, written: map[string]bool{}}
	c.Tx = tx
	defer func() { c.Tx = plain }()
	for _, step := range request.Script {
		r, err := decodeRecord(step.Statement)
		if err != nil {
			return nil, badArgument(err)
		}
		if oids, err = claim(c, oids, r.draws); err != nil {
			return nil, err
		}
		if err := tx.settle(c, step.Writes); err != nil {
			return nil, err
		}
		if err := r.run(c); err != nil {
			return nil, err
		}
	}
	// A statement that makes random values or hidden keys has made other rows here than the client signed.
	unsigned := maps.Clone(tx.written)
	for _, w := range request.Writes {
		delete(unsigned, string(w.Key))
	}
	writes := slices.Clone(request.Writes)
	for key := range unsigned {
		if verify.SpaceOf([]byte(key)) == verify.RowSpace {
			writes = append(writes, verify.Write{Key: []byte(key), Deleted: true})
		}
	}
	return oids, tx.settle(c, writes)
}

// settle makes those of writes that the transaction has not made yet, as ordinary changes that pass every check.
func (t *replayTx) settle(c *run.Context, writes []verify.Write) error {
	var changes []table.Change
	c.Reader = t.View()
	for _, w := range writes {
		value, found, err := t.Get(c.Ctx, w.Key)
		switch {
		case err != nil:
		case w.Deleted && !found, !w.Deleted && found && t.written[string(w.Key)] && bytes.Equal(value, w.Value):
		case verify.SpaceOf(w.Key) == verify.CatalogSpace:
			err = applyKeyChange(c, w)
		default:
			changes = append(changes, table.Change{Key: w.Key, Value: w.Value})
		}
		if err != nil {
			return err
		}
	}
	if err := table.Apply(c, changes); err != nil {
		return err
	}
	return table.BeforeCommit(c) // deferred checks cannot outlast the catalog and the start time that they were made under
}

// run runs the statement as its user, whom the connection must be able to become, and under its settings.
func (r *record) run(c *run.Context) (err error) {
	s, err := parse.One(r.text)
	if err != nil {
		return err
	}
	if s.Verify != nil {
		return sqlerr.Unsupported("VERIFY in a script")
	}
	for i, name := range recordedSettings {
		if err := c.Session.Set(name, r.settings[i], true); err != nil {
			return err
		}
	}
	if user := c.Session.User(); r.user != user {
		if err := c.Session.Set("role", r.user, true); err != nil {
			return err
		}
		defer func() { err = errors.Join(err, c.Session.Set("role", user, true)) }()
	}
	store, now := c.Store, c.Env.Now
	defer func() { c.Store, c.Env.Now = store, now }()
	c.Store, c.Reader, c.Env.Now = &replayingStore{store, r.draws}, c.Tx.View(), time.UnixMicro(int64(r.now))
	if _, err := ddl.Run(c, s); err != nil {
		return err
	}
	return table.BeforeCommit(c)
}
