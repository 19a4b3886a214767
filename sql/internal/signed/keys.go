package signed

import (
	"strings"

	"github.com/glassdb/glassdb/sql/internal/access"
	"github.com/glassdb/glassdb/sql/internal/catalog"
	"github.com/glassdb/glassdb/sql/internal/run"
	"github.com/glassdb/glassdb/sql/internal/types"
	"github.com/glassdb/glassdb/sql/sqlerr"
	"github.com/glassdb/glassdb/verify"
	"github.com/glassdb/glassdb/verify/row"
)

func addKey(c *run.Context, args []types.Value) (types.Value, error) {
	key, err := keyArgument(c, "glassdb.add_key()", args[1])
	if err != nil {
		return types.Null, err
	}
	return void, register(c, key, args[0].Text())
}

func revokeKey(c *run.Context, args []types.Value) (types.Value, error) {
	key, err := keyArgument(c, "glassdb.revoke_key()", args[0])
	if err != nil {
		return types.Null, err
	}
	return void, revoke(c, key)
}

func keyArgument(c *run.Context, command string, text types.Value) (verify.PublicKey, error) {
	if err := c.Session.Writable(command); err != nil {
		return verify.PublicKey{}, err
	}
	key, err := verify.ParsePublicKey(strings.TrimSpace(text.Text()))
	if err != nil {
		return key, badArgument(err)
	}
	if key == (verify.PublicKey{}) { // which stands for "not signed" in a block
		return key, sqlerr.New(sqlerr.InvalidParameterValue, "the key is all zeros")
	}
	return key, nil
}

// requireKeeper fails unless the current user may manage a role's keys: it must be able to become that role.
func requireKeeper(c *run.Context, role *catalog.Role, name string) error {
	if user := access.Current(c); user.IsSuperuser() || role != nil && user.CanBecome(role.OID) {
		return nil
	}
	return sqlerr.New(sqlerr.InsufficientPrivilege, `permission denied to manage the keys of role "%s"`, name)
}

func register(c *run.Context, key verify.PublicKey, name string) error {
	role := c.Today.Role(name)
	if role == nil {
		return sqlerr.New(sqlerr.UndefinedObject, `role "%s" does not exist`, name)
	}
	if err := requireKeeper(c, role, name); err != nil {
		return err
	}
	role.Depend(c.Tx)
	switch holder, found, err := c.Tx.Get(c.Ctx, row.SignerKey(key)); {
	case err != nil, found && string(holder) == name:
		return err
	case found:
		return sqlerr.New(sqlerr.DuplicateObject, `the key already signs for role "%s"`, holder)
	}
	return c.Tx.Put(row.SignerKey(key), []byte(name))
}

func revoke(c *run.Context, key verify.PublicKey) error {
	holder, found, err := c.Tx.Get(c.Ctx, row.SignerKey(key))
	if err != nil {
		return err
	}
	if !found {
		return sqlerr.New(sqlerr.UndefinedObject, "the key is not registered")
	}
	if err := requireKeeper(c, c.Today.Role(string(holder)), string(holder)); err != nil {
		return err
	}
	return c.Tx.Delete(row.SignerKey(key))
}

// applyKeyChange makes a signed write to a key's registration, as add_key and revoke_key would have.
func applyKeyChange(c *run.Context, w verify.Write) error {
	kind, names, err := row.ParseCatalogKey(w.Key)
	if err != nil || kind != row.SignerKind || len(names) != 1 || len(names[0]) != len(verify.PublicKey{}) {
		return sqlerr.New(sqlerr.InsufficientPrivilege, "the signed transaction is refused: no statement of its script makes its catalog entry %q", w.Key)
	}
	key := verify.PublicKey([]byte(names[0]))
	_, found, err := c.Tx.Get(c.Ctx, w.Key)
	if err == nil && (found || w.Deleted) {
		err = revoke(c, key)
	}
	if err != nil || w.Deleted {
		return err
	}
	return register(c, key, string(w.Value))
}

// signer is the last key that signed on a connection. It stays good for as long as the catalog is the same.
type signer struct {
	today  *catalog.Catalog
	ledger verify.Hash
	key    verify.PublicKey
	role   string
	entry  verify.Span
}

// checkSigner fails unless a transaction is for this ledger, from the current user, and signed with one of that user's keys.
func checkSigner(c *run.Context, tx *verify.SignedTx) error {
	if user := c.Session.User(); tx.Role != user {
		return sqlerr.New(sqlerr.InsufficientPrivilege, `the transaction is signed for role "%s", not for "%s"`, tx.Role, user)
	}
	last := run.Local[signer](c.Session)
	if last.ledger.IsZero() {
		first, err := c.Store.DigestAt(c.Ctx, 0)
		if err != nil {
			return err
		}
		last.ledger = first.Ledger.ID()
	}
	if tx.Ledger != last.ledger { // said first, since a client must not take it for a mere lack of privileges
		return sqlerr.New(sqlerr.InvalidParameterValue, "the transaction is signed for another ledger")
	}
	if last.today != c.Today || last.key != tx.Signer || last.role != tx.Role {
		entry := verify.KeySpan(row.SignerKey(tx.Signer))
		holder, found, err := c.Tx.Unvalidated().Get(c.Ctx, entry.Start)
		if err != nil {
			return err
		}
		if !found || string(holder) != tx.Role {
			return sqlerr.New(sqlerr.InsufficientPrivilege, `key %s may not sign for role "%s"`, tx.Signer, tx.Role).
				WithHint("Register it on the server: SELECT glassdb.add_key(%s, '%s').", types.QuoteLiteral(tx.Role), tx.Signer)
		}
		last.today, last.key, last.role, last.entry = c.Today, tx.Signer, tx.Role, entry
	}
	c.Tx.Depend(last.entry) // so that no transaction commits after its key's revocation
	return nil
}
