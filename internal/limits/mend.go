package limits

// The search for a repair may read RepairPasses times the input, plus RepairSlack bytes.
const (
	RepairPasses = 16
	RepairSlack  = 32 << 20
)

// RepairGrowth plus an eighth of an input's size is how much longer it may become by repair.
const RepairGrowth = 4 << 20
