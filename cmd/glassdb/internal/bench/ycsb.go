package bench

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"sort"

	"github.com/jackc/pgx/v5"
)

const (
	ycsbOperations = 10 // in a transaction
	// loadBatch keeps each transaction of a load well within a server's limit.
	loadBatch = 500_000
)

var (
	records   = newTable("bench_ycsb", "records", "id int8", "value text")
	getRecord = records.get("value")
	setRecord = records.set("value")

	ycsbReads = map[string]int{"read-heavy": 8, "balanced": 5, "write-heavy": 2}
)

// YCSBMixes names the mixes of YCSB.
var YCSBMixes = []string{"read-heavy", "balanced", "write-heavy", "x", "y"}

// YCSB is reads and writes of random keys.
type YCSB struct {
	Mix       string
	Keys      int
	ValueSize int
	weights   []float64 // for each rank, the sum of Zipf's weights up to it; nil for uniform keys
}

// NewYCSB returns a mix on the defaults of the paper's harness: 100,000 keys, 20-byte values, uniform.
func NewYCSB(mix string) *YCSB { return &YCSB{Mix: mix, Keys: 100_000, ValueSize: 20} }

// Skew makes the key of rank n as likely as 1/n^theta. Call it once Keys is set.
func (y *YCSB) Skew(theta float64) {
	y.weights = make([]float64, y.Keys)
	sum := 0.0
	for i := range y.weights {
		sum += math.Pow(float64(i+1), -theta)
		y.weights[i] = sum
	}
}

// Name implements Workload.
func (y *YCSB) Name() string { return "ycsb " + y.Mix }

func (*YCSB) tables() []*table { return []*table{records} }

// Load implements Workload.
func (y *YCSB) Load(ctx context.Context, conn *pgx.Conn, progress func(done, total uint64)) error {
	if err := create(ctx, conn, y.tables()); err != nil {
		return err
	}
	r := rand.New(rand.NewPCG(1, 1))
	for first := 0; first < y.Keys; first += loadBatch {
		progress(uint64(first), uint64(y.Keys))
		if err := fill(ctx, conn, records, func(yield func(values) bool) {
			for id := first; id < min(first+loadBatch, y.Keys) && yield(values{int64(id), letters(r, y.ValueSize, y.ValueSize)}); id++ {
			}
		}); err != nil {
			return err
		}
	}
	return analyze(ctx, conn, y.tables())
}

// letters returns a random word of a length from least to most.
func letters(r *rand.Rand, least, most int) string {
	word := make([]byte, between(r, least, most))
	for i := range word {
		word[i] = 'a' + byte(r.Uint32()%26)
	}
	return string(word)
}

func between(r *rand.Rand, least, most int) int { return least + r.IntN(most-least+1) }

func (y *YCSB) key(r *rand.Rand) int64 {
	if y.weights == nil {
		return r.Int64N(int64(y.Keys))
	}
	const largePrime = 2_147_483_647 // it scatters the popular keys
	return int64(sort.SearchFloat64s(y.weights, r.Float64()*y.weights[y.Keys-1])) * largePrime % int64(y.Keys)
}

func (y *YCSB) next(r *rand.Rand, _ int) transaction {
	switch draw := r.IntN(100); {
	case ycsbReads[y.Mix] > 0:
		return y.transaction(r, "Transaction", ycsbReads[y.Mix], ycsbOperations-ycsbReads[y.Mix])
	case draw < 20 || (y.Mix == "x" && draw < 50):
		return y.transaction(r, "VerifiedPut", 0, 1)
	case draw < 60 || y.Mix == "x":
		return y.transaction(r, "VerifiedGetLatest", 1, 0)
	}
	key, fraction := y.key(r), r.Float64()
	return transaction{name: "VerifiedGetHistory", past: func(ctx context.Context, p past) error { return p.earlier(ctx, records, fraction, key) }}
}

func (y *YCSB) transaction(r *rand.Rand, name string, reads, writes int) transaction {
	queries, keys, words := make([]query, reads), make([]int64, writes), make([]string, writes)
	for i := range queries {
		queries[i] = getRecord.of(y.key(r))
	}
	for i := range keys {
		keys[i], words[i] = y.key(r), letters(r, y.ValueSize, y.ValueSize)
	}
	slices.Sort(keys) // or PostgreSQL would wait out deadlocks
	return transaction{name: name, oneTrip: reads == 0 || writes == 0, run: func(ctx context.Context, t tx) error {
		if reads > 0 {
			found, err := readOneEach(ctx, t, queries...)
			if err != nil {
				return err
			}
			var value string
			for _, row := range found {
				row.scan(&value)
			}
		}
		for i, key := range keys {
			t.put(setRecord, key, words[i])
		}
		return nil
	}}
}

// readOneEach runs queries that must each give a row.
func readOneEach(ctx context.Context, t tx, queries ...query) ([]record, error) {
	found, err := t.read(ctx, queries...)
	if err != nil {
		return nil, err
	}
	rows := make([]record, len(found))
	for i, q := range queries {
		if len(found[i]) == 0 {
			return nil, fmt.Errorf("%s has no row %v", q.table, q.args)
		}
		rows[i] = found[i][0]
	}
	return rows, nil
}

func (y *YCSB) check(ctx context.Context, conn *pgx.Conn) error {
	var rows int
	err := conn.QueryRow(ctx, fmt.Sprintf("SELECT count(*) FROM %s WHERE length(value) = %d", records, y.ValueSize)).Scan(&rows)
	if err == nil && rows != y.Keys {
		return fmt.Errorf("after the run, %d of the %d rows are whole", rows, y.Keys)
	}
	return err
}
