package signed

import (
	"math"
	"slices"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/sequence"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify/wire"
)

const (
	maxOIDsADraw = 256
	maxHeldDraws = 1 << 16
)

// drawn is a run of numbers from a counter.
type drawn struct {
	counter      uint32
	first, count int64
}

// heldOIDs is the OIDs that a connection has drawn and not used. A script may use no others: the ID of another table,
// live or dropped, would open that table's rows.
type heldOIDs struct{ draws []drawn }

// isOwnOID reports whether the connection holds an OID, which then names nothing but what it is about to make.
func isOwnOID(c *run.Context, oid uint32) bool {
	n := int64(oid) - catalog.FirstOID
	return slices.ContainsFunc(run.Local[heldOIDs](c.Session).draws, func(d drawn) bool { return d.first <= n && n < d.first+d.count })
}

// claim adds the OIDs among draws to claimed. The connection must hold each, and none may be claimed twice.
func claim(c *run.Context, claimed, draws []drawn) ([]drawn, error) {
	held := run.Local[heldOIDs](c.Session)
	for _, d := range draws {
		if d.counter != wire.OIDCounter {
			continue
		}
		if !slices.Contains(held.draws, d) || slices.Contains(claimed, d) {
			return nil, sqlerr.New(sqlerr.SerializationFailure, "the transaction uses OIDs that this connection does not hold").
				WithHint("The connection that drew them may have been lost. Run the transaction again.")
		}
		claimed = append(claimed, d)
	}
	return claimed, nil
}

func spend(c *run.Context, claimed []drawn) {
	if len(claimed) > 0 {
		held := run.Local[heldOIDs](c.Session)
		held.draws = slices.DeleteFunc(held.draws, func(d drawn) bool { return slices.Contains(claimed, d) })
	}
}

// mostOIDs keeps a role that can make nothing from using the OIDs up. It still needs one to change its password.
func mostOIDs(c *run.Context) int64 {
	user := access.Current(c)
	if user.CreatesSchemas() || user.Role().CreateRole ||
		slices.ContainsFunc(c.Today.Schemas(), func(s *catalog.Schema) bool { return user.OnSchema(s).Held&catalog.Create != 0 }) ||
		slices.ContainsFunc(c.Today.Relations(), func(r *catalog.Relation) bool { return user.ActsAs(r.Owner) }) {
		return maxOIDsADraw
	}
	return 1
}

func draw(c *run.Context, args []types.Value) (types.Value, error) {
	counter, n := args[0].Int(), args[1].Int()
	if n < 0 || counter == wire.OIDCounter && n > mostOIDs(c) {
		return types.Null, sqlerr.New(sqlerr.InvalidParameterValue, "cannot draw %d numbers", n)
	}
	if n > 0 {
		if err := c.Session.Writable("glassdb.draw()"); err != nil {
			return types.Null, err
		}
	}
	if counter != wire.OIDCounter {
		if err := checkCounter(c, counter, n); err != nil {
			return types.Null, err
		}
	}
	first, err := c.Store.Draw(c.Ctx, uint32(counter), n)
	if err == nil && counter == wire.OIDCounter {
		held := run.Local[heldOIDs](c.Session)
		held.draws = append(held.draws[max(0, len(held.draws)-maxHeldDraws):], drawn{wire.OIDCounter, first, n})
	}
	return types.NewInt(first), err
}

func setCounter(c *run.Context, args []types.Value) (types.Value, error) {
	if err := c.Session.Writable("glassdb.set_counter()"); err != nil {
		return types.Null, err
	}
	if err := checkCounter(c, args[0].Int(), -1); err != nil {
		return types.Null, err
	}
	return void, c.Store.SetCounter(c.Ctx, uint32(args[0].Int()), args[1].Int())
}

// checkCounter fails unless the user could move a sequence's counter by n, or set it if n is negative, with SQL.
func checkCounter(c *run.Context, counter, n int64) error {
	denied := sqlerr.New(sqlerr.InsufficientPrivilege, "permission denied for counter %d", counter)
	if counter <= wire.OIDCounter || counter > math.MaxUint32 {
		return denied
	}
	user := access.Current(c)
	if user.IsSuperuser() || isOwnOID(c, uint32(counter)) {
		return nil
	}
	for _, r := range c.Today.Relations() {
		s := r.Sequence
		if s == nil || counter < int64(s.Counter) || counter >= int64(s.Counter)+sequence.Counters {
			continue
		}
		held := user.OnRelation(r).Held
		if owner := c.Today.RelationByOID(s.OwnerTable); s.Identity && owner != nil && user.OnRelation(owner).Held&(catalog.Insert|catalog.Update) != 0 {
			held |= catalog.Usage
		}
		isNext := counter == int64(s.Counter) && n == max(s.Increment, -s.Increment)
		if held&catalog.Update != 0 || n == 0 && held != 0 || isNext && held&catalog.Usage != 0 {
			return nil
		}
		return access.Denied(r)
	}
	return denied
}
