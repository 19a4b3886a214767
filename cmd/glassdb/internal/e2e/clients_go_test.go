package e2e

import (
	"database/sql"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/jackc/pgx/v5/stdlib"
	"github.com/lib/pq"
	"gorm.io/driver/postgres"
	"gorm.io/gorm"
	"gorm.io/gorm/clause"
	"gorm.io/gorm/logger"

	"github.com/glassdb/glassdb/cmd/glassdb/internal/harness"
)

// typeSamples has a value of every type, in the Go type that pgx reads it as, and as text.
var typeSamples = []struct {
	typ   string
	value any
	text  string
}{
	{"bool", true, "true"},
	{"int2", int16(-32768), "-32768"},
	{"int4", int32(2147483647), "2147483647"},
	{"int8", int64(-9223372036854775807), "-9223372036854775807"},
	{"float4", float32(1.5), "1.5"},
	{"float8", 0.1, "0.1"},
	{"numeric(20,4)", "-1234567890123456.7800", "-1234567890123456.7800"},
	{"text", "it's \\ 日本語\t\n", "it's \\ 日本語\t\n"},
	{"varchar(10)", "", ""},
	{"char(3)", "abc", "abc"},
	{"bytea", []byte{0, 255, '\\'}, `\x00ff5c`},
	{"date", time.Date(1969, 7, 20, 0, 0, 0, 0, time.UTC), "1969-07-20"},
	{"time", pgtype.Time{Microseconds: 86399999999, Valid: true}, "23:59:59.999999"},
	{"timestamp", time.Date(2024, 2, 29, 1, 2, 3, 456789000, time.UTC), "2024-02-29 01:02:03.456789"},
	{"timestamptz", time.Unix(1709168523, 456789000), "2024-02-29 01:02:03.456789+00"},
	{"interval", pgtype.Interval{Months: 14, Days: -3, Microseconds: 5, Valid: true}, "1 year 2 mons -3 days +00:00:00.000005"},
	{"uuid", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11", "a0eebc99-9c0b-4ef8-bb6d-6bb9bd380a11"},
	{"json", `{"b":1}`, `{"b":1}`},
	{"jsonb", `{"b": 1}`, `{"b": 1}`},
	{"int4[]", []*int32{new(int32(1)), nil}, "{1,NULL}"},
	{"text[]", []string{"a,b", ""}, `{"a,b",""}`},
}

// sampleTable returns the statements that make a table for typeSamples and insert into it, and its columns.
func sampleTable(name string) (create, insert string, columns []string) {
	var definitions, marks []string
	for i, sample := range typeSamples {
		columns = append(columns, fmt.Sprint("c", i))
		definitions, marks = append(definitions, columns[i]+" "+sample.typ), append(marks, fmt.Sprint("$", i+1))
	}
	return fmt.Sprintf("CREATE TABLE %s (%s)", name, strings.Join(definitions, ", ")),
		fmt.Sprintf("INSERT INTO %s VALUES (%s)", name, strings.Join(marks, ", ")), columns
}

func clientExpects[T any](t *testing.T, what string, got, want T) {
	t.Helper()
	if !reflect.DeepEqual(got, want) {
		t.Errorf("%s: got %#v, want %#v", what, got, want)
	}
}

func usePgx(t *testing.T, url string) (string, string) {
	conn, ctx := harness.Connect(t, url), t.Context()
	harness.Check(t, conn.Ping(ctx))
	create, insert, columns := sampleTable("pgx_types")
	harness.Exec(t, conn, create)
	var values []any
	for _, sample := range typeSamples {
		values = append(values, sample.value)
	}
	modes := []pgx.QueryExecMode{pgx.QueryExecModeCacheStatement, pgx.QueryExecModeDescribeExec, pgx.QueryExecModeSimpleProtocol}
	for _, mode := range modes {
		harness.Exec(t, conn, insert, append([]any{mode}, values...)...)
	}
	_, err := conn.CopyFrom(ctx, pgx.Identifier{"pgx_types"}, columns, pgx.CopyFromRows([][]any{values}))
	harness.Check(t, err)
	for i, sample := range typeSamples {
		for _, mode := range modes {
			got, text, count := reflect.New(reflect.TypeOf(sample.value)), "", 0
			query := fmt.Sprintf("SELECT c%d, c%[1]d::text, count(*) OVER (PARTITION BY c%[1]d::text) FROM pgx_types LIMIT 1", i)
			harness.Check(t, conn.QueryRow(ctx, query, mode).Scan(got.Interface(), &text, &count))
			if moment, isTime := got.Interface().(*time.Time); isTime && sample.typ == "timestamptz" {
				*moment = moment.Local()
			}
			clientExpects(t, sample.typ, []any{got.Elem().Interface(), text, count}, []any{sample.value, sample.text, len(modes) + 1})
		}
	}

	batch := &pgx.Batch{}
	batch.Queue("DELETE FROM pgx_types")
	batch.Queue("SELECT 1 / $1::int", 0)
	clientExpects(t, "a batch's error", harness.Code(conn.SendBatch(ctx, batch).Close()), "22012")
	clientExpects(t, "rows after a failed batch", harness.Value[int](t, conn, "SELECT count(*) FROM pgx_types"), len(modes)+1)
	return useLedger(t, stdlib.OpenDB(*conn.Config()), "pgx")
}

func usePq(t *testing.T, url string) (string, string) {
	db, err := sql.Open("postgres", url+"?sslmode=disable")
	harness.Check(t, err)
	harness.Check(t, db.Ping())
	create, insert, columns := sampleTable("pq_types")
	var values []any
	for _, sample := range typeSamples {
		if values = append(values, sample.text); sample.typ == "bytea" {
			values[len(values)-1] = sample.value
		}
	}
	must := func(_ sql.Result, err error) { t.Helper(); harness.Check(t, err) }
	tx, err := db.BeginTx(t.Context(), &sql.TxOptions{Isolation: sql.LevelSerializable})
	harness.Check(t, err)
	must(tx.Exec(create))
	must(tx.Exec(insert, values...))
	copier, err := tx.Prepare("COPY pq_types FROM STDIN")
	harness.Check(t, err)
	must(copier.Exec(values...))
	must(copier.Exec())
	harness.Check(t, tx.Commit())
	for i, sample := range typeSamples {
		var got []string
		harness.Check(t, db.QueryRow("SELECT array_agg("+columns[i]+"::text) FROM pq_types").Scan(pq.Array(&got)))
		clientExpects(t, sample.typ, got, []string{sample.text, sample.text})
	}
	return useLedger(t, db, "pq")
}

// useLedger takes the steps that PostgreSQL has no part in, and closes db.
func useLedger(t *testing.T, db *sql.DB, client string) (digest, proof string) {
	defer db.Close()
	table := client + "_accounts"
	_, err := db.Exec("CREATE TABLE " + table + " (id text PRIMARY KEY, balance bigint NOT NULL); INSERT INTO " + table + " VALUES ('a', 100)")
	harness.Check(t, err)
	var block, balance, listed int64
	harness.Check(t, db.QueryRow("SELECT count(*) FROM information_schema.tables WHERE table_name = $1", table).Scan(&listed))
	clientExpects(t, "the table and its history view", listed, 2)
	harness.Check(t, db.QueryRow("SELECT glassdb.block(), glassdb.digest()").Scan(&block, &digest))
	_, err = db.Exec("UPDATE "+table+" SET balance = $1", 70)
	harness.Check(t, err)
	harness.Check(t, db.QueryRow("SELECT balance FROM "+table+" AS OF BLOCK $1", block).Scan(&balance))
	clientExpects(t, "the past balance", balance, 100)
	proven := db.QueryRow("VERIFY FROM DIGEST $1 SELECT balance FROM "+table+" WHERE id = $2", digest, "a")
	harness.Check(t, proven.Scan(&balance, new(bool), &block, new(string), &proof))
	return digest, proof
}

type gormCustomer struct {
	gorm.Model
	Email  string `gorm:"size:80;uniqueIndex;not null;comment:where to write"`
	Active bool   `gorm:"default:true"`
	Orders []gormOrder
}

type gormOrder struct {
	ID             uint
	GormCustomerID uint    `gorm:"index"`
	Total          float64 `gorm:"type:numeric(8,2);check:total >= 0"`
	Note           string  `gorm:"default:none;unique"`
	Scan           []byte
	Labels         []string `gorm:"type:jsonb;serializer:json"`
}

// gormLog keeps the statements that GORM sends.
type gormLog []string

func (l *gormLog) Printf(format string, args ...any) { *l = append(*l, fmt.Sprintf(format, args...)) }

func useGorm(t *testing.T, url string) (string, string) {
	var sent gormLog
	db, err := gorm.Open(postgres.Open(url), &gorm.Config{Logger: logger.New(&sent, logger.Config{LogLevel: logger.Info})})
	harness.Check(t, err)
	for range 2 {
		sent = nil
		harness.Check(t, db.AutoMigrate(&gormCustomer{}, &gormOrder{}))
	}
	if i := slices.IndexFunc(sent, func(s string) bool { return strings.Contains(s, "ALTER ") || strings.Contains(s, "CREATE ") }); i >= 0 {
		t.Errorf("GORM did not recognise its own schema, and sent %s", sent[i])
	}
	orders := []gormOrder{{Total: 5.25, Note: "first", Scan: []byte{0, 1}, Labels: []string{"x"}}, {Total: 7, Scan: []byte{2}}}
	harness.Check(t, db.Transaction(func(tx *gorm.DB) error {
		harness.Check(t, tx.Create(&gormCustomer{Email: "a@example.com", Orders: orders}).Error)
		refused := tx.Transaction(func(tx *gorm.DB) error { return tx.Create(&gormOrder{GormCustomerID: 99, Note: "orphan"}).Error })
		clientExpects(t, "an orphan's error", harness.Code(refused), "23503")
		return tx.Clauses(clause.OnConflict{DoNothing: true}).Create(&gormCustomer{Email: "a@example.com"}).Error
	}))
	var found gormCustomer
	harness.Check(t, db.Preload("Orders", func(q *gorm.DB) *gorm.DB { return q.Order("id") }).First(&found, "active").Error)
	clientExpects(t, "orders", found.Orders, orders)
	pool, err := db.DB()
	harness.Check(t, err)
	return useLedger(t, pool, "gorm")
}
