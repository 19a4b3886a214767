package bench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/jackc/pgx/v5"
)

// TPC-C's tables. Money is in cents, and rates in hundredths of a percent. As in the paper, which gives
// each field a key, the counters that transactions fight over have rows of their own. The two lookups that
// are not by primary key go through tables, since the verifying client reads by key.
const (
	tpccSchema = "bench_tpcc"
	address    = "street_1 text, street_2 text, city text, state text, zip text"
	districts  = 10
)

var (
	warehouse    = newTable(tpccSchema, "warehouse", "w_id int4", "w_tax int4, w_name text, "+address)
	warehouseYTD = newTable(tpccSchema, "warehouse_ytd", "w_id int4", "w_ytd int8")
	district     = newTable(tpccSchema, "district", "w_id int4, d_id int4", "d_tax int4, d_name text, "+address)
	districtYTD  = newTable(tpccSchema, "district_ytd", "w_id int4, d_id int4", "d_ytd int8")
	nextOrder    = newTable(tpccSchema, "next_order", "w_id int4, d_id int4", "d_next_o_id int4")
	nextDelivery = newTable(tpccSchema, "next_delivery", "w_id int4, d_id int4", "o_id int4")
	customer     = newTable(tpccSchema, "customer", "w_id int4, d_id int4, c_id int4",
		"c_discount int4, c_credit text, c_last text, c_first text, c_middle text, "+address+", c_phone text, c_since timestamp, c_credit_lim int8")
	account = newTable(tpccSchema, "customer_account", "w_id int4, d_id int4, c_id int4",
		"c_balance int8, c_ytd_payment int8, c_payment_cnt int4, c_delivery_cnt int4, c_data text")
	customerName  = newTable(tpccSchema, "customer_by_name", "w_id int4, d_id int4, c_last text, c_first text, c_id int4", "")
	customerOrder = newTable(tpccSchema, "order_by_customer", "w_id int4, d_id int4, c_id int4, o_id int4", "")
	payments      = newTable(tpccSchema, "history", "w_id int4, d_id int4, h_id int8",
		"h_c_w_id int4, h_c_d_id int4, h_c_id int4, h_date timestamp, h_amount int8, h_data text")
	orders = newTable(tpccSchema, "orders", "w_id int4, d_id int4, o_id int4",
		"c_id int4, o_entry_d timestamp, o_carrier_id int4, o_ol_cnt int4, o_all_local bool")
	newOrder  = newTable(tpccSchema, "new_order", "w_id int4, d_id int4, o_id int4", "")
	orderLine = newTable(tpccSchema, "order_line", "w_id int4, d_id int4, o_id int4, ol_number int4",
		"i_id int4, ol_supply_w_id int4, ol_delivery_d timestamp, ol_quantity int4, ol_amount int8, ol_dist_info text")
	item = newTable(tpccSchema, "item", "i_id int4", "i_price int8, i_name text, i_data text, i_im_id int4")
	// s_dist is the ten districts' 24 characters, one after another.
	stock = newTable(tpccSchema, "stock", "w_id int4, i_id int4", "s_quantity int4, s_ytd int4, s_order_cnt int4, s_remote_cnt int4, s_dist text, s_data text")
)

// DefaultWarehouses gives 16 clients four to a warehouse.
const DefaultWarehouses = 4

// TPCC is TPC-C with no waiting between transactions, plus VerifiedWarehouseBalance.
type TPCC struct {
	Warehouses int
	// Shrink divides the number of items and customers, for a quick trial. It is 1 in TPC-C.
	Shrink int
}

// Name implements Workload.
func (*TPCC) Name() string { return "tpcc" }

func (*TPCC) tables() []*table {
	return []*table{
		warehouse, warehouseYTD, district, districtYTD, nextOrder, nextDelivery, customer, account, customerName,
		customerOrder, payments, orders, newOrder, orderLine, item, stock,
	}
}

func (c *TPCC) items() int     { return 100_000 / c.Shrink }
func (c *TPCC) customers() int { return 3000 / c.Shrink } // in a district
func (c *TPCC) lastNames() int { return 1000 / c.Shrink }

func lastName(n int) string {
	syllables := [...]string{"BAR", "OUGHT", "ABLE", "PRI", "PRES", "ESE", "ANTI", "CALLY", "ATION", "EING"}
	return syllables[n/100] + syllables[n/10%10] + syllables[n%10]
}

// skewed is TPC-C's NURand.
func skewed(r *rand.Rand, spread, least, most int) int {
	const offset = 123
	return ((between(r, 0, spread)|between(r, least, most))+offset)%(most-least+1) + least
}

// Load implements Workload.
func (c *TPCC) Load(ctx context.Context, conn *pgx.Conn, progress func(done, total uint64)) error {
	if err := create(ctx, conn, c.tables()); err != nil {
		return err
	}
	for w := range c.Warehouses + 1 {
		progress(uint64(w), uint64(c.Warehouses+1))
		p := population{TPCC: c, Rand: rand.New(rand.NewPCG(2, uint64(w))), rows: map[*table][]values{}, now: time.Now().UTC()}
		if w == 0 {
			p.addItems()
		} else {
			p.addWarehouse(w)
		}
		for _, t := range c.tables() {
			if err := fill(ctx, conn, t, slices.Values(p.rows[t])); err != nil {
				return fmt.Errorf("loading %s: %w", t, err)
			}
		}
	}
	return analyze(ctx, conn, c.tables())
}

// population is the first rows of one warehouse, or the items.
type population struct {
	*TPCC
	*rand.Rand
	rows map[*table][]values
	now  time.Time
}

func (p *population) add(t *table, row ...any) { p.rows[t] = append(p.rows[t], row) }

func (p *population) text(least, most int) string { return letters(p.Rand, least, most) }

func (p *population) withAddress(row ...any) values {
	return append(row, p.text(10, 20), p.text(10, 20), p.text(10, 20), p.text(2, 2), p.text(9, 9))
}

func (p *population) addItems() {
	for i := 1; i <= p.items(); i++ {
		p.add(item, i, between(p.Rand, 100, 10_000), p.text(14, 24), p.text(26, 50), between(p.Rand, 1, 10_000))
	}
}

func (p *population) addWarehouse(w int) {
	const firstPayment = 1000
	p.add(warehouse, p.withAddress(w, p.IntN(2001), p.text(6, 10))...)
	p.add(warehouseYTD, w, districts*p.customers()*firstPayment)
	for i := 1; i <= p.items(); i++ {
		p.add(stock, w, i, between(p.Rand, 10, 100), 0, 0, 0, p.text(24*districts, 24*districts), p.text(26, 50))
	}
	for d := 1; d <= districts; d++ {
		p.add(district, p.withAddress(w, d, p.IntN(2001), p.text(6, 10))...)
		p.add(districtYTD, w, d, p.customers()*firstPayment)
		for c := 1; c <= p.customers(); c++ {
			last, first, credit := lastName((c-1)%p.lastNames()), p.text(8, 16), "GC"
			if c > p.lastNames() {
				last = lastName(skewed(p.Rand, 255, 0, p.lastNames()-1))
			}
			if p.IntN(10) == 0 {
				credit = "BC"
			}
			p.add(customer, append(p.withAddress(w, d, c, p.IntN(5001), credit, last, first, "OE"), p.text(16, 16), p.now, 5_000_000)...)
			p.add(account, w, d, c, -firstPayment, firstPayment, 1, 0, p.text(300, 500))
			p.add(customerName, w, d, last, first, c)
			p.add(payments, w, d, c, w, d, c, p.now, firstPayment, p.text(12, 24))
		}
		p.addOrders(w, d)
	}
}

func (p *population) addOrders(w, d int) {
	firstNew := p.customers()*7/10 + 1
	p.add(nextOrder, w, d, p.customers()+1)
	p.add(nextDelivery, w, d, firstNew)
	for i, c := range p.Perm(p.customers()) {
		o, lines := i+1, between(p.Rand, 5, 15)
		carrier, delivered := new(between(p.Rand, 1, 10)), &p.now
		if o >= firstNew {
			carrier, delivered = nil, nil
			p.add(newOrder, w, d, o)
		}
		p.add(orders, w, d, o, c+1, p.now, carrier, lines, true)
		p.add(customerOrder, w, d, c+1, o)
		for line := 1; line <= lines; line++ {
			amount := 0
			if delivered == nil {
				amount = between(p.Rand, 1, 999_999)
			}
			p.add(orderLine, w, d, o, line, between(p.Rand, 1, p.items()), w, delivered, 5, amount, p.text(24, 24))
		}
	}
}

// consistency holds, for each of TPC-C's conditions in clause 3.3.2, a query for the rows that break it.
// Condition 11 is left out: it holds only until the first Delivery.
var consistency = []struct{ number, sql string }{
	{"1", `warehouse_ytd JOIN (SELECT w_id, sum(d_ytd) s FROM district_ytd GROUP BY 1) d USING (w_id) WHERE w_ytd <> s`},
	{"2", `next_order JOIN (SELECT w_id, d_id, max(o_id) o FROM orders GROUP BY 1, 2) o USING (w_id, d_id)
		LEFT JOIN (SELECT w_id, d_id, max(o_id) n FROM new_order GROUP BY 1, 2) n USING (w_id, d_id) WHERE d_next_o_id - 1 <> o OR o <> n`},
	{"3", `(SELECT 1 FROM new_order GROUP BY w_id, d_id HAVING max(o_id) - min(o_id) + 1 <> count(*)) gaps`},
	{"4 and 6", `orders FULL JOIN (SELECT w_id, d_id, o_id, count(*) n FROM order_line GROUP BY 1, 2, 3) l USING (w_id, d_id, o_id)
		WHERE o_ol_cnt IS DISTINCT FROM n`},
	{"5", `orders LEFT JOIN new_order n USING (w_id, d_id, o_id) WHERE (o_carrier_id IS NULL) = (n.o_id IS NULL)`},
	{"7", `order_line JOIN orders USING (w_id, d_id, o_id) WHERE (ol_delivery_d IS NULL) <> (o_carrier_id IS NULL)`},
	{"8", `warehouse_ytd JOIN (SELECT w_id, sum(h_amount) s FROM history GROUP BY 1) h USING (w_id) WHERE w_ytd <> s`},
	{"9", `district_ytd JOIN (SELECT w_id, d_id, sum(h_amount) s FROM history GROUP BY 1, 2) h USING (w_id, d_id) WHERE d_ytd <> s`},
	{"10 and 12", `customer_account
		JOIN (SELECT h_c_w_id w_id, h_c_d_id d_id, h_c_id c_id, sum(h_amount) paid FROM history GROUP BY 1, 2, 3) h USING (w_id, d_id, c_id)
		LEFT JOIN (SELECT w_id, d_id, c_id, sum(ol_amount) bought FROM orders JOIN order_line USING (w_id, d_id, o_id)
			WHERE ol_delivery_d IS NOT NULL GROUP BY 1, 2, 3) o USING (w_id, d_id, c_id)
		WHERE c_balance <> coalesce(bought, 0) - paid OR c_ytd_payment <> paid`},
}

func (*TPCC) check(ctx context.Context, conn *pgx.Conn) error {
	return pgx.BeginFunc(ctx, conn, func(t pgx.Tx) error {
		if _, err := t.Exec(ctx, "SET LOCAL search_path = "+tpccSchema); err != nil {
			return err
		}
		for _, condition := range consistency {
			var broken int
			if err := t.QueryRow(ctx, "SELECT count(*) FROM "+condition.sql).Scan(&broken); err != nil {
				return fmt.Errorf("TPC-C's consistency condition %s: %w", condition.number, err)
			}
			if broken > 0 {
				return fmt.Errorf("%d rows break TPC-C's consistency condition %s", broken, condition.number)
			}
		}
		return nil
	})
}
