package client

import (
	"context"
	"time"
)

// Status is the state of the daemon at a glance.
type Status struct {
	Version string `json:"version"`
	// Total counts the stored assertions that the caller may see, and Counts does so by type.
	Total    int            `json:"total"`
	Counts   map[string]int `json:"counts"`
	Roots    []Root         `json:"roots"`
	Clock    Clock          `json:"clock"`
	Database Database       `json:"database"`
	// Device is nil until the device has been given a model.
	Device *Device `json:"device"`
}

// Root is a key that is trusted without a signature.
type Root struct {
	AccountID string `json:"account-id"`
	Name      string `json:"name"`
	KeyID     string `json:"public-key-sha3-384"`
}

// Clock is the time as the daemon sees it.
type Clock struct {
	System time.Time `json:"system"`
	// Floor is a time known to have passed. Behind means that the system clock is earlier, so the floor is used.
	Floor  time.Time `json:"floor"`
	Behind bool      `json:"behind"`
}

// Database is the state of the daemon's file.
type Database struct {
	Path    string `json:"path"`
	Bytes   int64  `json:"bytes"`
	Healthy bool   `json:"healthy"`
	// Problem says what is wrong, unless Healthy.
	Problem *Error `json:"problem,omitempty"`
	// Readable is false if the counts, the floor and the device could not be read, and so mean nothing.
	Readable bool `json:"readable"`
}

// Device says which model and serial are this device's.
type Device struct {
	BrandID string `json:"brand-id"`
	Model   string `json:"model"`
	// Serial and SerialStanding are empty if it has none.
	Serial         string   `json:"serial"`
	ModelStanding  Standing `json:"model-standing"`
	SerialStanding Standing `json:"serial-standing,omitzero"`
}

// Standing says whether a stored assertion still counts.
type Standing struct {
	// Status is trusted, built-in, valid or key-expired for one that counts, and
	// otherwise a word such as revoked, unrooted or missing.
	Status string `json:"status"`
	Reason string `json:"reason,omitempty"`
}

// Status returns the state of the daemon. A damaged database is no error: see [Database.Healthy].
func (c *Client) Status(ctx context.Context) (*Status, error) {
	return call[Status](ctx, c, Request{Path: "/v2/assertd/status"})
}
