package proving

import (
	"cmp"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/query/virtual"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/verify"
)

// The places of the columns that the code names.
const (
	blocksBlock = iota
	_
	blocksTransactions
	blocksDigest

	transactionsBlock = 1
)

var blocksView = byBlock(blocksBlock, blockRows,
	column("block", types.Int8), column("time", types.TimestampTZ), column("transactions", types.Int8), column("digest", types.Text))

var transactionsView = byBlock(transactionsBlock, transactionRows,
	column("txid", types.UUID), column("block", types.Int8), column("time", types.TimestampTZ), column("role", types.Text), column("signer", types.Text))

// byBlock returns a view that reads only the blocks that conditions on one of its columns allow, in either order.
func byBlock(blockColumn int, rowsOf func(*run.Context, *virtual.Request, uint64) ([][]types.Value, error), columns ...run.Column) virtual.Table {
	return virtual.Table{
		Columns: columns, Rows: 10_000, Lookup: []int{blockColumn},
		Sorted: func(order []virtual.Order, _ []int) bool { return len(order) == 1 && order[0].Column == blockColumn },
		Scan: func(c *run.Context, r *virtual.Request) (run.Rows, error) {
			visible, err := lastVisibleBlock(c, r)
			if err != nil {
				return nil, err
			}
			first, last := virtual.Bounds(r.Conditions, blockColumn)
			first, last = max(first, 1), min(last, int64(visible))
			return run.Pulled(func(yield func([]types.Value, error) bool) {
				for block := first; block <= last; block++ {
					number := block
					if len(r.Order) > 0 && r.Order[0].Descending {
						number = first + last - block
					}
					rows, err := rowsOf(c, r, uint64(number))
					if err = cmp.Or(err, c.Interrupted()); err != nil {
						yield(nil, err)
						return
					}
					for _, row := range rows {
						if !yield(row, nil) {
							return
						}
					}
				}
			}), nil
		},
	}
}

// lastVisibleBlock returns the last block of the state that a scan reads.
func lastVisibleBlock(c *run.Context, r *virtual.Request) (uint64, error) {
	moment, _ := c.Session.Moment()
	if r.Past != nil {
		moment = r.Moment
	}
	switch {
	case moment.HasBlock():
		return moment.Block, nil
	case moment.HasTime():
		return c.Store.BlockAt(c.Ctx, moment.Time)
	}
	newest, err := c.Session.Digest(c.Ctx)
	return newest.Block, err
}

func blockRows(c *run.Context, r *virtual.Request, block uint64) ([][]types.Value, error) {
	heads, err := c.Store.Heads(c.Ctx, block)
	if err != nil {
		return nil, err
	}
	var time verify.Time
	count, busyShards := 0, 0
	for _, h := range heads {
		time, count, busyShards = max(time, h.Time), count+h.TxCount, busyShards+min(h.TxCount, 1)
	}
	if busyShards > 1 && r.Wanted[blocksTransactions] { // some may have been counted on several shards
		txs, err := transactions(c, block)
		if err != nil {
			return nil, err
		}
		count = len(txs)
	}
	row := []types.Value{types.NewInt(int64(block)), types.NewTime(time.UTC()), types.NewInt(int64(count)), types.Null}
	if r.Wanted[blocksDigest] {
		d, err := c.Store.DigestAt(c.Ctx, block)
		if err != nil {
			return nil, err
		}
		row[blocksDigest] = types.NewText(d.String())
	}
	return [][]types.Value{row}, nil
}

// transactions returns each of a block's transactions once, in order of time.
func transactions(c *run.Context, block uint64) (txs []verify.Tx, err error) {
	parts, err := c.Store.Block(c.Ctx, block, false)
	for shard, part := range parts {
		for _, tx := range part.Txs {
			if len(tx.Shards) == 0 || tx.Shards[0] == shard {
				txs = append(txs, tx)
			}
		}
	}
	slices.SortStableFunc(txs, func(a, b verify.Tx) int { return cmp.Compare(a.Time, b.Time) })
	return txs, err
}

// transactionRows shows a user who may not read everything only the transactions of the roles that it acts as.
func transactionRows(c *run.Context, _ *virtual.Request, block uint64) (rows [][]types.Value, err error) {
	txs, err := transactions(c, block)
	user := access.Current(c)
	readsAll := user.ReadsAll()
	for _, tx := range txs {
		if author := c.Today.Role(tx.Role); !readsAll && (author == nil || !user.ActsAs(author.OID)) {
			continue
		}
		signer := types.Null
		if tx.Signer != (verify.PublicKey{}) {
			signer = types.NewText(tx.Signer.String())
		}
		rows = append(rows, []types.Value{types.NewUUID(tx.ID), types.NewInt(int64(block)), types.NewTime(tx.Time.UTC()), types.NewText(tx.Role), signer})
	}
	return rows, err
}
