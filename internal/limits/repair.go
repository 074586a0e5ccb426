package limits

// The search for a repair may read RepairPasses times the input, plus RepairSlack bytes.
const (
	RepairPasses = 16
	RepairSlack  = 32 << 20
)
