package limits

import "time"

// Reading a snap's description.
const (
	// SnapYAML bounds a snap.yaml or component.yaml. Real ones stay below 100 KiB.
	SnapYAML = 1 << 20
	// SnapYAMLValues bounds its keys and values, counting each use of an anchor afresh.
	SnapYAMLValues = 100_000
	// UnsquashQueue is each of unsquashfs's two buffers, in MiB. Left alone, it wants 512 MiB for them.
	UnsquashQueue = 16
	// UnsquashTimeout is how long unsquashfs may take to read that one file.
	UnsquashTimeout = 2 * time.Minute
)
