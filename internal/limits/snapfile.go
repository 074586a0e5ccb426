package limits

import "time"

// Reading a snap's description.
const (
	// SnapYAML bounds a snap.yaml or component.yaml. Real ones stay below 100 KiB.
	SnapYAML = 1 << 20
	// UnsquashTimeout is how long unsquashfs may take to read that one file.
	UnsquashTimeout = 2 * time.Minute
)
