package db

import (
	"time"

	"github.com/assertd/assertd/internal/store"
	"github.com/assertd/assertd/internal/trust"
)

const floorSetting = "clock-floor"

// Clock is the time as the database sees it.
type Clock struct {
	System time.Time `json:"system"`
	Floor  time.Time `json:"floor"`
	// Behind means that the floor is in use, because the system clock is earlier.
	Behind bool `json:"behind"`
}

func describeClock(c trust.Clock) Clock {
	return Clock{System: c.System.UTC().Truncate(time.Second), Floor: c.Floor.UTC(), Behind: c.Behind()}
}

func (d *DB) clock(tx *store.Tx) trust.Clock {
	c := trust.Clock{System: d.config.Now(), Floor: d.config.Floor}
	if stored, _ := store.Setting[int64](tx, floorSetting); stored > c.Floor.Unix() {
		c.Floor = time.Unix(stored, 0)
	}
	return c
}

func raiseFloor(tx *store.Tx, proven time.Time) {
	// JSON cannot hold a later year, which an offset can carry a valid timestamp into.
	last := time.Date(9999, time.December, 31, 0, 0, 0, 0, time.UTC)
	seconds := min(proven.Unix(), last.Unix())
	if stored, _ := store.Setting[int64](tx, floorSetting); seconds > stored {
		store.Set(tx, floorSetting, seconds)
	}
}

// Clock returns the system clock and the floor.
func (d *DB) Clock() (c Clock, err error) {
	err = d.store.View(func(tx *store.Tx) error {
		c = describeClock(d.clock(tx))
		return nil
	})
	return c, err
}

// ResetFloor takes the floor back to the date built into the release.
func (d *DB) ResetFloor() (c Clock, err error) {
	err = d.store.Update(func(tx *store.Tx) error {
		store.Set(tx, floorSetting, int64(0))
		c = describeClock(d.clock(tx))
		return nil
	})
	return c, err
}
