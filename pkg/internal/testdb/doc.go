// Package testdb gives each test a new, empty, real database.
//
// MySQL databases live on one mariadbd per test process, started on first use,
// or on the server that KEYTURN_TEST_DATABASE_URL names
// (mysql://user:pass@host:port/, for a user who may create databases).
//
//	func TestMain(m *testing.M) { testdb.Main(m) }
//
//	func TestThing(t *testing.T) {
//		testdb.Each(t, func(t *testing.T, db testdb.DB) { ... })
//	}
package testdb
