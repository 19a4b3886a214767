package bench

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"slices"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
)

// plainDriver has a connection for each client.
type plainDriver []*pgx.Conn

func openPlain(ctx context.Context, o Options) (plainDriver, error) {
	var d plainDriver
	for range o.Clients {
		conn, err := pgx.Connect(ctx, o.URL)
		if err == nil {
			d = append(d, conn)
			_, err = conn.Exec(ctx, "SET SESSION CHARACTERISTICS AS TRANSACTION ISOLATION LEVEL SERIALIZABLE")
		}
		if err != nil {
			return nil, errors.Join(err, d.close(ctx))
		}
	}
	return d, nil
}

func (plainDriver) finish(context.Context) (int64, error) { return 0, nil }

func (d plainDriver) close(ctx context.Context) (err error) {
	for _, conn := range d {
		err = errors.Join(err, conn.Close(ctx))
	}
	return err
}

func (d plainDriver) attempt(ctx context.Context, client int, work *transaction) error {
	// Without a context to watch, pgx does less for each call. The caller stops between transactions.
	t, uncancelled := &plainTx{conn: d[client], batch: &pgx.Batch{}}, context.WithoutCancel(ctx)
	if !work.oneTrip && work.readOnly {
		t.batch.Queue("BEGIN READ ONLY")
	} else if !work.oneTrip {
		t.batch.Queue("BEGIN")
	}
	err := work.run(uncancelled, t)
	if err = cmp.Or(err, t.err, ctx.Err()); err == nil {
		if !work.oneTrip {
			t.batch.Queue("COMMIT")
		}
		err = t.send(uncancelled)
	}
	if err != nil && t.conn.PgConn().TxStatus() != 'I' {
		if _, rollbackErr := t.conn.Exec(uncancelled, "ROLLBACK"); rollbackErr != nil {
			return errors.Join(err, rollbackErr)
		}
	}
	if e, ok := errors.AsType[*pgconn.PgError](err); ok && (e.Code == "40001" || e.Code == "40P01") {
		return errConflict
	}
	return err
}

type plainTx struct {
	conn  *pgx.Conn
	batch *pgx.Batch // not sent yet
	err   error
}

func (t *plainTx) send(ctx context.Context) error {
	batch := t.batch
	if t.batch = (&pgx.Batch{}); batch.Len() == 0 {
		return nil
	}
	return t.conn.SendBatch(ctx, batch).Close()
}

func (t *plainTx) read(ctx context.Context, queries ...query) ([][]record, error) {
	found := make([][]record, len(queries))
	for i, q := range queries {
		t.batch.Queue(q.sql, q.args...).Query(func(rows pgx.Rows) error {
			var fields []pgconn.FieldDescription
			for rows.Next() {
				if fields == nil { // a query that failed has none to ask for
					fields = slices.Clone(rows.FieldDescriptions())
				}
				cells := slices.Clone(rows.RawValues())
				for j := range cells {
					cells[j] = bytes.Clone(cells[j])
				}
				found[i] = append(found[i], &plainRecord{t, fields, cells})
			}
			return rows.Err()
		})
	}
	return found, t.send(ctx)
}

func (t *plainTx) insert(into *table, row ...any)             { t.batch.Queue(into.insertSQL, row...) }
func (t *plainTx) put(s *statement, row ...any)               { t.batch.Queue(s.sql, row...) }
func (t *plainTx) update(s *statement, _ record, args ...any) { t.batch.Queue(s.sql, args...) }

func (t *plainTx) remove(_ context.Context, from *table, _ record, key ...any) {
	t.batch.Queue(from.deleteSQL, key...)
}

type plainRecord struct {
	tx     *plainTx
	fields []pgconn.FieldDescription
	cells  [][]byte
}

func (r *plainRecord) scan(dest ...any) {
	n := len(dest)
	r.tx.err = cmp.Or(r.tx.err, pgx.ScanRow(r.tx.conn.TypeMap(), r.fields[:n], r.cells[:n], dest...))
}
