package signed

import (
	"bytes"
	"context"
	"errors"
	"maps"
	"slices"
	"time"

	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/ddl"
	"github.com/glassdb/glassdb/sql/internal/parse"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/table"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
	"github.com/glassdb/glassdb/verify/wire"
)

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
	if writes, err = tx.settleAbandoned(c, writes, oids); err != nil {
		return nil, err
	}
	return oids, tx.settle(c, writes)
}

// settleAbandoned makes the writes to key ranges that the script has both made and left, and returns the others. Those
// rows were never live outside the transaction, and their ranges are never used again, so no constraint applies to them.
func (t *replayTx) settleAbandoned(c *run.Context, writes []verify.Write, oids []drawn) (others []verify.Write, err error) {
	abandoned := map[uint32]bool{}
	for _, d := range oids {
		for n := range d.count {
			id := uint32(catalog.FirstOID + d.first + n)
			live, _ := c.Catalog.TableOfKeyRange(id)
			abandoned[id] = live == nil
		}
	}
	for _, w := range writes {
		if id, _ := row.ObjectOf(w.Key); !abandoned[id] {
			others = append(others, w)
		} else if w.Deleted {
			err = t.Delete(w.Key)
		} else {
			err = t.Put(w.Key, w.Value)
		}
		if err != nil {
			return nil, err
		}
	}
	return others, nil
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
