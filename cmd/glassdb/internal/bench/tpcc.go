package bench

import (
	"cmp"
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"
)

var (
	getWarehouse     = warehouse.get("w_name, w_tax")
	getWarehouseYTD  = warehouseYTD.get("w_ytd")
	setWarehouseYTD  = warehouseYTD.set("w_ytd")
	getDistrict      = district.get("d_name, d_tax")
	getDistrictYTD   = districtYTD.get("d_ytd")
	setDistrictYTD   = districtYTD.set("d_ytd")
	getNextOrder     = nextOrder.get("d_next_o_id")
	setNextOrder     = nextOrder.set("d_next_o_id")
	getNextDelivery  = nextDelivery.get("o_id")
	setNextDelivery  = nextDelivery.set("o_id")
	getCustomer      = customer.get("c_credit, c_discount, c_last, c_first")
	customersByName  = customerName.selection(byPrefix, 3, "c_id")
	getAccount       = account.get("c_balance, c_delivery_cnt, c_ytd_payment, c_payment_cnt, c_data")
	setPaid          = account.set("c_balance, c_ytd_payment, c_payment_cnt")
	setPaidBadCredit = account.set("c_balance, c_ytd_payment, c_payment_cnt, c_data")
	setBilled        = account.set("c_balance, c_delivery_cnt")
	getItem          = item.get("i_price, i_name, i_data")
	getStock         = stock.get("s_quantity, s_ytd, s_order_cnt, s_remote_cnt, s_dist")
	setStock         = stock.set("s_quantity, s_ytd, s_order_cnt, s_remote_cnt")
	stockLevels      = stock.selection(byKeys, 1, "s_quantity")
	lastOrder        = customerOrder.selection(lastOf, 3, "o_id")
	getOrder         = orders.get("c_id, o_ol_cnt, o_carrier_id, o_entry_d")
	setCarrier       = orders.set("o_carrier_id")
	getNewOrder      = newOrder.get("o_id")
	linesOfOrder     = orderLine.selection(byPrefix, 3, "ol_number, ol_amount, i_id, ol_quantity, ol_delivery_d")
	itemsOfOrders    = orderLine.selection(byRange, 2, "i_id")
	setDelivered     = orderLine.set("ol_delivery_d")
)

// terminal draws the transactions of one client, which has a home warehouse.
type terminal struct {
	*TPCC
	*rand.Rand
	w, d int
}

func (c *TPCC) next(r *rand.Rand, client int) transaction {
	t := terminal{TPCC: c, Rand: r, w: client%c.Warehouses + 1, d: between(r, 1, districts)}
	switch draw := r.IntN(100); {
	case draw < 42:
		return transaction{name: "NewOrder", run: t.newOrder()}
	case draw < 84:
		return transaction{name: "Payment", run: t.payment()}
	case draw < 88:
		return transaction{name: "OrderStatus", run: t.orderStatus(), readOnly: true}
	case draw < 92:
		return transaction{name: "Delivery", run: t.delivery()}
	case draw < 96:
		return transaction{name: "StockLevel", run: t.stockLevel(), readOnly: true}
	default:
		return transaction{name: "VerifiedWarehouseBalance", past: func(ctx context.Context, p past) error { return p.versions(ctx, warehouseYTD, 10, t.w) }}
	}
}

// sometimesRemote returns another warehouse so many times in a hundred, and otherwise the home one.
func (t terminal) sometimesRemote(percent int) int {
	if t.Warehouses == 1 || t.IntN(100) >= percent {
		return t.w
	}
	return (t.w+t.IntN(t.Warehouses-1))%t.Warehouses + 1
}

func (t terminal) customerID() int { return skewed(t.Rand, 1023, 1, t.customers()) }

// pickCustomer returns the way to find a customer: by last name six times in ten.
func (t terminal) pickCustomer(w, d int) func(context.Context, tx) (int, error) {
	id, byName, name := t.customerID(), t.IntN(100) < 60, lastName(skewed(t.Rand, 255, 0, t.lastNames()-1))
	return func(ctx context.Context, tx tx) (int, error) {
		if !byName {
			return id, nil
		}
		found, err := tx.read(ctx, customersByName.of(w, d, name))
		if err != nil || len(found[0]) == 0 {
			return 0, cmp.Or(err, fmt.Errorf("no customer is named %s", name))
		}
		found[0][(len(found[0])-1)/2].scan(&id)
		return id, nil
	}
}

type orderedItem struct{ supplier, item, quantity int }

func (t terminal) newOrder() func(context.Context, tx) error {
	c, lines := t.customerID(), make([]orderedItem, between(t.Rand, 5, 15))
	for i := range lines {
		lines[i] = orderedItem{t.sometimesRemote(1), skewed(t.Rand, 8191, 1, t.items()), between(t.Rand, 1, 10)}
	}
	if t.IntN(100) == 0 { // one order in a hundred names an item that does not exist, and ends unwritten
		lines[0].item = t.items() + 1
	}
	// In one order, or PostgreSQL would wait out deadlocks.
	slices.SortFunc(lines, func(a, b orderedItem) int { return cmp.Or(a.supplier-b.supplier, a.item-b.item) })
	lines = slices.CompactFunc(lines, func(a, b orderedItem) bool { return a.supplier == b.supplier && a.item == b.item })
	queries := []query{getNextOrder.of(t.w, t.d), getWarehouse.of(t.w), getDistrict.of(t.w, t.d), getCustomer.of(t.w, t.d, c)}
	for _, line := range lines {
		queries = append(queries, getItem.of(line.item), getStock.of(line.supplier, line.item))
	}
	return func(ctx context.Context, tx tx) error {
		found, err := tx.read(ctx, queries...)
		if err != nil || slices.ContainsFunc(found, func(rows []record) bool { return len(rows) == 0 }) {
			return err
		}
		var o int
		found[0][0].scan(&o)
		tx.update(setNextOrder, found[0][0], t.w, t.d, o+1)
		allLocal := !slices.ContainsFunc(lines, func(line orderedItem) bool { return line.supplier != t.w })
		tx.insert(orders, t.w, t.d, o, c, time.Now().UTC(), nil, len(lines), allLocal)
		tx.insert(newOrder, t.w, t.d, o)
		tx.insert(customerOrder, t.w, t.d, c, o)
		for i, line := range lines {
			t.sell(tx, o, i+1, line, found[4+2*i][0], found[5+2*i][0])
		}
		return nil
	}
}

func (t terminal) sell(tx tx, o, number int, line orderedItem, itemRow, stockRow record) {
	var price, quantity, sold, orderCount, remoteCount int
	var info string
	itemRow.scan(&price)
	stockRow.scan(&quantity, &sold, &orderCount, &remoteCount, &info)
	if quantity -= line.quantity; quantity < 10 {
		quantity += 91
	}
	if line.supplier != t.w {
		remoteCount++
	}
	tx.update(setStock, stockRow, line.supplier, line.item, quantity, sold+line.quantity, orderCount+1, remoteCount)
	tx.insert(orderLine, t.w, t.d, o, number, line.item, line.supplier, nil, line.quantity, line.quantity*price, info[len(info)/districts*(t.d-1):][:len(info)/districts])
}

func (t terminal) payment() func(context.Context, tx) error {
	cw, cd, amount, id := t.sometimesRemote(15), t.d, between(t.Rand, 100, 500_000), t.Int64()
	if cw != t.w {
		cd = between(t.Rand, 1, districts)
	}
	find := t.pickCustomer(cw, cd)
	return func(ctx context.Context, tx tx) error {
		c, err := find(ctx, tx)
		if err != nil {
			return err
		}
		rows, err := readOneEach(ctx, tx, getWarehouseYTD.of(t.w), getDistrictYTD.of(t.w, t.d), getAccount.of(cw, cd, c),
			getWarehouse.of(t.w), getDistrict.of(t.w, t.d), getCustomer.of(cw, cd, c))
		if err != nil {
			return err
		}
		var warehouseTotal, districtTotal, balance, deliveries, paid, count int
		var data, warehouseName, districtName, credit string
		rows[0].scan(&warehouseTotal)
		rows[1].scan(&districtTotal)
		rows[2].scan(&balance, &deliveries, &paid, &count, &data)
		rows[3].scan(&warehouseName)
		rows[4].scan(&districtName)
		rows[5].scan(&credit)
		tx.update(setWarehouseYTD, rows[0], t.w, warehouseTotal+amount)
		tx.update(setDistrictYTD, rows[1], t.w, t.d, districtTotal+amount)
		if credit == "BC" {
			data = fmt.Sprintf("%.500s", fmt.Sprintln(c, cd, cw, t.d, t.w, amount)+data)
			tx.update(setPaidBadCredit, rows[2], cw, cd, c, balance-amount, paid+amount, count+1, data)
		} else {
			tx.update(setPaid, rows[2], cw, cd, c, balance-amount, paid+amount, count+1)
		}
		tx.insert(payments, t.w, t.d, id, cw, cd, c, time.Now().UTC(), amount, warehouseName+"    "+districtName)
		return nil
	}
}

func (t terminal) orderStatus() func(context.Context, tx) error {
	find := t.pickCustomer(t.w, t.d)
	return func(ctx context.Context, tx tx) error {
		c, err := find(ctx, tx)
		if err != nil {
			return err
		}
		rows, err := readOneEach(ctx, tx, lastOrder.of(t.w, t.d, c))
		if err != nil {
			return err
		}
		var o int
		rows[0].scan(&o)
		_, err = readOneEach(ctx, tx, getCustomer.of(t.w, t.d, c), getAccount.of(t.w, t.d, c), getOrder.of(t.w, t.d, o), linesOfOrder.of(t.w, t.d, o))
		return err
	}
}

func (t terminal) delivery() func(context.Context, tx) error {
	carrier := between(t.Rand, 1, 10)
	return func(ctx context.Context, tx tx) error {
		var queries []query
		for d := 1; d <= districts; d++ {
			queries = append(queries, getNextDelivery.of(t.w, d))
		}
		pointers, err := readOneEach(ctx, tx, queries...)
		if err != nil {
			return err
		}
		oldest := make([]int, districts)
		queries = nil
		for i, pointer := range pointers {
			pointer.scan(&oldest[i])
			queries = append(queries, getNewOrder.of(t.w, i+1, oldest[i]), getOrder.of(t.w, i+1, oldest[i]), linesOfOrder.of(t.w, i+1, oldest[i]))
		}
		found, err := tx.read(ctx, queries...)
		if err != nil {
			return err
		}
		var due []dueOrder
		queries = nil
		for i, o := range oldest {
			if waiting := found[3*i]; len(waiting) > 0 { // a district with no order is skipped
				order := dueOrder{d: i + 1, o: o, pointer: pointers[i], waiting: waiting[0], order: found[3*i+1][0], lines: found[3*i+2]}
				order.order.scan(&order.c)
				due, queries = append(due, order), append(queries, getAccount.of(t.w, order.d, order.c))
			}
		}
		accounts, err := readOneEach(ctx, tx, queries...)
		for i, billed := range accounts {
			t.deliver(ctx, tx, due[i], billed, carrier)
		}
		return err
	}
}

// dueOrder is a district's oldest order that is not delivered.
type dueOrder struct {
	d, o, c                 int
	pointer, waiting, order record
	lines                   []record
}

func (t terminal) deliver(ctx context.Context, tx tx, due dueOrder, billed record, carrier int) {
	var balance, deliveries, number, amount int
	billed.scan(&balance, &deliveries)
	tx.update(setNextDelivery, due.pointer, t.w, due.d, due.o+1)
	tx.remove(ctx, newOrder, due.waiting, t.w, due.d, due.o)
	tx.update(setCarrier, due.order, t.w, due.d, due.o, carrier)
	now := time.Now().UTC()
	for _, line := range due.lines {
		line.scan(&number, &amount)
		balance += amount
		tx.update(setDelivered, line, t.w, due.d, due.o, number, now)
	}
	tx.update(setBilled, billed, t.w, due.d, due.c, balance, deliveries+1)
}

func (t terminal) stockLevel() func(context.Context, tx) error {
	return func(ctx context.Context, tx tx) error {
		rows, err := readOneEach(ctx, tx, getNextOrder.of(t.w, t.d))
		if err != nil {
			return err
		}
		var next int
		rows[0].scan(&next)
		lines, err := tx.read(ctx, itemsOfOrders.of(t.w, t.d, next-20, next))
		if err != nil {
			return err
		}
		items := make([]int32, len(lines[0]))
		for i, line := range lines[0] {
			line.scan(&items[i])
		}
		slices.Sort(items)
		levels, err := tx.read(ctx, stockLevels.of(t.w, slices.Compact(items)))
		if err != nil {
			return err
		}
		var quantity int // a terminal would show how many are under its threshold
		for _, level := range levels[0] {
			level.scan(&quantity)
		}
		return nil
	}
}
