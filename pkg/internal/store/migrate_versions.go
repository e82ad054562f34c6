package store

import (
	"context"
	"errors"

	"github.com/pressly/goose/v3/database"
)

// versionTable is goose's record of applied migrations. Goose's own is made in
// two steps that MySQL cannot join, and a crash between them blocks every
// later start. Each step of this one can be repeated.
type versionTable struct{ s *Store }

func (versionTable) Tablename() string { return "schema_migrations" }

func (versionTable) CreateVersionTable(ctx context.Context, db database.DBTxConn) error {
	_, err := db.ExecContext(ctx,
		"CREATE TABLE IF NOT EXISTS schema_migrations (version BIGINT NOT NULL PRIMARY KEY, applied_at DATETIME NOT NULL)")
	return err
}

func (v versionTable) Insert(ctx context.Context, db database.DBTxConn, req database.InsertRequest) error {
	_, err := db.ExecContext(ctx, "INSERT INTO schema_migrations (version, applied_at) VALUES (?, ?)", req.Version, v.s.now())
	if errors.Is(translate(err), ErrDuplicate) {
		return nil
	}
	return err
}

func (versionTable) Delete(context.Context, database.DBTxConn, int64) error {
	return errors.New("migrations only go forward")
}

func (versionTable) GetMigration(ctx context.Context, db database.DBTxConn, version int64) (*database.GetMigrationResult, error) {
	var found int
	if err := db.QueryRowContext(ctx, "SELECT COUNT(*) FROM schema_migrations WHERE version = ?", version).Scan(&found); err != nil {
		return nil, err
	}
	if found == 0 {
		return nil, database.ErrVersionNotFound
	}
	return &database.GetMigrationResult{IsApplied: true}, nil
}

func (versionTable) GetLatestVersion(ctx context.Context, db database.DBTxConn) (version int64, err error) {
	err = db.QueryRowContext(ctx, "SELECT COALESCE(MAX(version), 0) FROM schema_migrations").Scan(&version)
	return version, err
}

// ListMigrations counts down from the latest: versions have no gaps, and are
// applied in order.
func (v versionTable) ListMigrations(ctx context.Context, db database.DBTxConn) ([]*database.ListMigrationsResult, error) {
	latest, err := v.GetLatestVersion(ctx, db)
	var applied []*database.ListMigrationsResult
	for version := latest; version >= 0; version-- {
		applied = append(applied, &database.ListMigrationsResult{Version: version, IsApplied: true})
	}
	return applied, err
}
