package api

import "github.com/assertd/assertd/internal/policy"

// decisionRoutes change nothing. They are POSTs because a question can be long.
func decisionRoutes() []route {
	return []route{
		{"POST", "/v2/assertd/verify", anyone, decision(policy.VerifyFile)},
		{"POST", "/v2/assertd/gate", anyone, decision(anywhere(policy.Gate))},
		{"POST", "/v2/assertd/validate", anyone, decision(policy.Validate)},
		{"POST", "/v2/assertd/allowed/install", anyone, decision(policy.Install)},
		{"POST", "/v2/assertd/allowed/connect", anyone, decision(policy.Connect)},
		{"POST", "/v2/assertd/aliases", anyone, decision(anywhere(policy.Aliases))},
	}
}
