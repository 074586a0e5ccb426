package database

import "context"

// Checked returns once the whole content has been held against what was written, and fails if
// an answer could be wrong in silence. Call it, outside any transaction, before changing an account.
func (d *DB) Checked(ctx context.Context) error { return d.file.Checked(ctx) }
