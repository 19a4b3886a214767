package table

import (
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/txn"
)

// RequireSigned fails for a signed_only table, unless a client's key signs the transaction.
func RequireSigned(c *run.Context, r *catalog.Relation) error {
	if !r.Stored.SignedOnly {
		return nil
	}
	if _, signed := c.Tx.(txn.SigningTx); signed {
		return nil
	}
	return about(r, sqlerr.New(sqlerr.InsufficientPrivilege, `table "%s" takes only writes that a client's key has signed`, r.Name).
		WithHint("Connect through glassdb proxy --key, with a key that glassdb.add_key has registered."))
}

// RequireMutable fails for an append_only table. action completes "cannot … append-only table".
func RequireMutable(r *catalog.Relation, action string) error {
	if !r.Stored.AppendOnly {
		return nil
	}
	return about(r, sqlerr.New(sqlerr.InsufficientPrivilege, `cannot %s append-only table "%s"`, action, r.Name))
}

// RequireErasable is both checks, for an action that removes or changes stored values.
func RequireErasable(c *run.Context, r *catalog.Relation, action string) error {
	if err := RequireMutable(r, action); err != nil {
		return err
	}
	return RequireSigned(c, r)
}
