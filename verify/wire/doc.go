// Package wire is how programs talk to a GlassDB server: a few SQL functions on
// its PostgreSQL port, and the messages that they take and give.
//
// Nothing here checks what a server says. Package client does, and is what an
// application should use; docs/verify.md specifies the functions and messages.
// Each message starts with a format version, and uses the primitives of package codec.
package wire
