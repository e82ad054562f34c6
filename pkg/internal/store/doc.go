// Package store is the only place with SQL. One implementation serves MySQL,
// MariaDB and SQLite.
//
// Reads are methods of [Reader]. Writes are methods of [Tx], which only
// [Store.Tx] hands out, so a change and its audit and revocation rows commit
// together. A look-up that finds nothing returns [ErrNotFound], a write that
// breaks a unique key returns [ErrDuplicate], and every other failure is a
// SERVICE_UNAVAILABLE error.
//
// Transactions run at READ COMMITTED. Two that must exclude each other write
// the same row: that blocks on one server, and on a Galera cluster, where row
// locks stop at the node, it makes the later commit fail and run again.
package store
