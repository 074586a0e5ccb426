package store

import "context"

// Checked reads the whole content, and fails if it is damaged.
func (s *Store) Checked(ctx context.Context) error {
	if err := ctx.Err(); err != nil {
		return err
	}
	return s.View(func(tx *Tx) error {
		if damage := tx.Check(func(Record) {}); len(damage) > 0 {
			tx.damaged("%s", damage[0])
		}
		return nil
	})
}
