package main

import (
	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/daemon/server"
	"github.com/assertd/assertd/internal/policy"
)

func clientsOperations() map[string]operation {
	return map[string]operation{
		"GET /v2/validation-sets":                 {"List the tracked validation sets. Non-admins get 401", nil, of[[]policy.SetResult](), nil},
		"GET /v2/validation-sets/{account}/{set}": {"Do the installed snaps meet this set, tracked or only stored?", nil, of[policy.SetResult](), []string{"sequence"}},
		"POST /v2/validation-sets/{account}/{set}": {"Monitor or enforce a stored set, or forget it, which gives null",
			of[server.TrackingAction](), of[policy.SetResult](), nil},
		"GET /v2/snaps":             {"List the snaps in the file of serve --installed", nil, of[[]server.SnapdSnap](), []string{"snaps", "select-snaps"}},
		"GET /v2/snaps/{snap}":      {"Describe one of those snaps", nil, of[server.SnapdSnap](), nil},
		"GET /v2/snaps/{snap}/conf": {"Get options. The only one is seed.loaded of system, which is true", nil, of[map[string]any](), []string{"keys"}},
		"GET /v2/warnings":          {"List the warnings", nil, of[[]server.SnapdWarning](), []string{"select-warnings"}},
		"POST /v2/warnings":         {"Acknowledge the warnings added up to a time, and count them", of[server.WarningsAction](), of[int](), nil},
		"GET /v2/debug":             {"Get the model or the base-declaration as text, under the aspect's name", nil, of[map[string]string](), []string{"aspect"}},

		"GET /v2/assertd/tracking":                 {"List the tracked validation sets, with their findings", nil, of[[]policy.SetReport](), nil},
		"POST /v2/assertd/tracking":                {"Take over snapd's tracking. A set that is tracked already stays as it is", of[server.TrackingOffer](), of[database.TrackingAdoption](), nil},
		"GET /v2/assertd/tracking/{account}/{set}": {"As on /v2/validation-sets, with findings and kinds", nil, of[policy.SetReport](), []string{"sequence"}},
		"POST /v2/assertd/tracking/{account}/{set}": {"As on /v2/validation-sets, with findings and kinds",
			of[server.TrackingAction](), of[policy.SetReport](), nil},
	}
}
