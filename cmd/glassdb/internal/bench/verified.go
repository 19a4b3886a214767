package bench

import (
	"cmp"
	"context"
	"crypto/ed25519"
	"errors"
	"fmt"
	"slices"
	"sync/atomic"

	"github.com/jackc/pgx/v5"

	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/client"
)

// verifiedDriver shares one verifying client, as the goroutines of one application would.
type verifiedDriver struct {
	admin     *pgx.Conn
	publicKey string
	client    *client.Client
	tables    map[*table]*client.Table
	first     uint64       // the block that the run began at
	pastReads atomic.Int64 // proven at once, and so not among the client's verified transactions
}

// openVerified registers a key that lasts for the run.
func openVerified(ctx context.Context, admin *pgx.Conn, tables []*table, o Options) (*verifiedDriver, error) {
	_, key, err := ed25519.GenerateKey(nil)
	if err != nil {
		return nil, err
	}
	d := &verifiedDriver{admin: admin, publicKey: verify.PublicKeyOf(key).String(), tables: map[*table]*client.Table{}}
	if _, err := admin.Exec(ctx, "SELECT glassdb.add_key(current_user::text, $1)", d.publicKey); err != nil {
		return nil, fmt.Errorf("cannot register a signing key (a server that is not GlassDB needs --plain): %w", err)
	}
	if d.client, err = client.Open(ctx, o.URL, client.Options{Key: key, Delay: o.Delay}); err != nil {
		return nil, errors.Join(err, d.revoke(ctx))
	}
	for _, t := range tables {
		if d.tables[t], err = d.client.Table(ctx, t.schema, t.name); err != nil {
			return nil, errors.Join(err, d.close(ctx))
		}
	}
	d.first = d.client.Trusted().Block
	return d, nil
}

func (d *verifiedDriver) revoke(ctx context.Context) error {
	_, err := d.admin.Exec(ctx, "SELECT glassdb.revoke_key($1)", d.publicKey)
	return err
}

func (d *verifiedDriver) close(ctx context.Context) error {
	return errors.Join(d.client.Close(ctx), d.revoke(ctx))
}

func (d *verifiedDriver) finish(ctx context.Context) (int64, error) {
	err := d.client.Flush(ctx)
	return d.client.Verified() + d.pastReads.Load(), err
}

func (d *verifiedDriver) attempt(ctx context.Context, _ int, work *transaction) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	ctx = context.WithoutCancel(ctx) // as in the plain driver
	if work.past != nil {
		err := work.past(ctx, d)
		if err == nil {
			d.pastReads.Add(1)
		}
		return err
	}
	t := &verifiedTx{Tx: d.client.Begin(), tables: d.tables}
	err := work.run(ctx, t)
	if err = cmp.Or(err, t.err); err == nil {
		_, err = t.Commit(ctx)
	}
	if errors.Is(err, client.ErrConflict) {
		return errConflict
	}
	return err
}

func (d *verifiedDriver) earlier(ctx context.Context, t *table, fraction float64, key ...any) error {
	block := d.first + uint64(fraction*float64(d.client.Trusted().Block-d.first))
	row, err := d.client.AtBlock(block).Get(ctx, d.tables[t].Key(key...))
	if err == nil && !row.Found() {
		return fmt.Errorf("%s has no row %v at block %d", t, key, block)
	}
	return err
}

func (d *verifiedDriver) versions(ctx context.Context, t *table, n int, key ...any) error {
	versions, err := d.client.AtBlock(d.client.Trusted().Block).History(ctx, d.tables[t].Key(key...), n)
	if err == nil && len(versions) == 0 {
		return fmt.Errorf("%s has no version of row %v", t, key)
	}
	return err
}

type verifiedTx struct {
	*client.Tx
	tables map[*table]*client.Table
	err    error
}

func (t *verifiedTx) read(ctx context.Context, queries ...query) ([][]record, error) {
	keys := make([]client.Key, 0, len(queries))
	var ranges []client.Range
	for _, q := range queries {
		switch from, last := t.tables[q.table], len(q.args)-1; q.shape {
		case byKey:
			keys = append(keys, from.Key(q.args...))
		case byKeys:
			for _, id := range q.args[last].([]int32) {
				keys = append(keys, from.Key(append(q.args[:last:last], id)...))
			}
		case byPrefix:
			ranges = append(ranges, from.Range(q.args...))
		case lastOf:
			ranges = append(ranges, from.Range(q.args...).Reverse().Limit(1))
		case byRange:
			ranges = append(ranges, from.Range(q.args[:last-1]...).From(q.args[last-1]).Before(q.args[last]))
		}
	}
	got, err := t.GetAll(ctx, keys...)
	if err != nil {
		return nil, err
	}
	scanned, err := t.ScanAll(ctx, ranges...)
	if err != nil {
		return nil, err
	}
	found := make([][]record, len(queries))
	for i, q := range queries {
		var rows []client.Row
		switch q.shape {
		case byKey:
			rows, got = got[:1], got[1:]
		case byKeys:
			n := len(q.args[len(q.args)-1].([]int32))
			rows, got = got[:n], got[n:]
		default:
			rows, scanned = scanned[0], scanned[1:]
		}
		for _, row := range rows {
			if row.Found() {
				found[i] = append(found[i], &verifiedRecord{t, q.statement, row})
			}
		}
	}
	return found, nil
}

func (t *verifiedTx) insert(into *table, row ...any) {
	t.err = cmp.Or(t.err, t.Put(t.tables[into], row...))
}
func (t *verifiedTx) put(s *statement, row ...any) { t.insert(s.table, row...) }

func (t *verifiedTx) update(s *statement, r record, args ...any) {
	set := make(client.Set, len(s.names))
	for i, name := range s.names {
		set[name] = args[s.keys+i]
	}
	_, err := t.Update(r.(*verifiedRecord).row, set)
	t.err = cmp.Or(t.err, err)
}

func (t *verifiedTx) remove(ctx context.Context, _ *table, r record, _ ...any) {
	t.err = cmp.Or(t.err, t.DeleteRow(ctx, r.(*verifiedRecord).row))
}

type verifiedRecord struct {
	tx        *verifiedTx
	statement *statement
	row       client.Row
}

func (r *verifiedRecord) scan(dest ...any) {
	places := r.statement.places[:len(dest)]
	columns := make(values, slices.Max(places)+1)
	for i, place := range places {
		columns[place] = dest[i]
	}
	r.tx.err = cmp.Or(r.tx.err, r.row.Scan(columns...))
}
