package limits

// The search for a repair may read RepairPasses times the input, plus RepairSlack bytes.
const (
	RepairPasses = 16
	RepairSlack  = 32 << 20
)

// RepairGrowth, and an eighth of its size, is how much longer an input may become by repair.
const RepairGrowth = 4 << 20
