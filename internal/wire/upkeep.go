package wire

// Audit is the result of verifying everything again.
type Audit struct {
	// OK means that there is no finding. Notes do not count against it.
	OK      bool `json:"ok"`
	Checked int  `json:"checked"`
	// Complete is false if damage ended the audit early.
	Complete bool `json:"complete"`
	// Skipped names the types that the caller may not see, whether or not any is stored.
	Skipped  []string    `json:"skipped-types"`
	Findings ProblemList `json:"findings"`
	Notes    ProblemList `json:"notes"`
}

// ForgetResult says what was forgotten, or in a dry run would be.
type ForgetResult struct {
	DryRun    bool        `json:"dry-run"`
	Forgotten []Forgotten `json:"forgotten"`
}

// Forgotten is one assertion that is gone. Lower revisions of it stay out.
type Forgotten struct {
	Assertion string `json:"assertion"`
	Type      string `json:"type"`
	Revision  int64  `json:"revision"`
	// PublicName is for the log.
	PublicName string `json:"-"`
}

// ForgetRequest is the body of POST /v2/assertd/forget.
type ForgetRequest struct {
	Type    string            `json:"type"`
	Headers map[string]string `json:"headers"`
	// All allows more than one match.
	All    bool `json:"all"`
	DryRun bool `json:"dry-run"`
}
