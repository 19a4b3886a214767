// Package sql is the SQL engine: it runs PostgreSQL's dialect on any txn.Store, and knows nothing of sockets or disks.
//
// An Engine holds what connections share: the catalogs, the plan cache and the
// list of sessions. A Session is one connection. Its methods are the verbs of
// PostgreSQL's protocol, and it answers through a Client.
//
// Follow UPDATE t SET n = n + 1 WHERE id = 7, given to Session.Query:
//
//  1. The literals are lifted out. If a text of the same shape has been seen, its parse tree is reused (internal/parse).
//  2. A transaction begins, and gives a snapshot and the catalog of that snapshot (internal/catalog).
//  3. The tree is bound and planned, unless it has a plan for this catalog, user and settings (internal/query, internal/dml).
//  4. The plan runs in a portal. It reads the snapshot and puts its rows in the transaction (internal/table).
//  5. The transaction commits. If it loses a conflict, the answer that waits in the Client is taken back, and the
//     statement runs again from step 2.
//
// Statements that act on the session itself, such as BEGIN, SET, PREPARE and FETCH, are run here.
package sql
