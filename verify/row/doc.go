// Package row is the stored form of keys, rows and table descriptions.
//
// A table is a range of ledger keys. A row's key is the table's prefix and its
// primary key, encoded so that byte order is SQL's order; its value is the other
// columns. A Table, stored in the catalog under the table's name, says how to
// read both, so proven bytes need nothing else to become a row.
//
// A cell is one column's value in PostgreSQL's binary (send) format, which any
// driver can decode. A nil cell is NULL; an empty one is not nil.
//
// In a table with ID 16384, key (id text) and one more column (balance bigint),
// the row ('a', 100) is:
//
//	key    01 82 40 00  20 61 00             rows, table 16384; the text "a"
//	value  02  00  09 00 00 00 00 00 00 00 64  two slots; in the key; 8 bytes
package row
