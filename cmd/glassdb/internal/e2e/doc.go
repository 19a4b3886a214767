// Package e2e tests GlassDB from outside: over sockets, as a process, and beside PostgreSQL.
// The tests share one package so that the whole server is linked once.
package e2e
