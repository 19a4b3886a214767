package txn

// SigningTx is a Tx whose commit carries a client's signature.
type SigningTx interface {
	Tx
	// Script runs a statement that may change the catalog. The server takes no catalog entry on a client's word,
	// so statement returns a record of itself, which the server runs again.
	Script(statement func() (record []byte, err error)) error
}

// RemoteError is a refusal by the server behind a Store, in that server's words.
type RemoteError struct {
	Code                              string // SQLSTATE
	Message, Detail, Hint             string
	Schema, Table, Column, Constraint string
}

func (e *RemoteError) Error() string { return e.Message }
