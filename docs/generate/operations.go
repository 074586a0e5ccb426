package main

import (
	"reflect"

	"github.com/assertd/assertd/internal/browse"
	"github.com/assertd/assertd/internal/daemon/server"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
	"github.com/assertd/assertd/internal/wire"
)

// operation is what the route table does not say of a route.
type operation struct {
	summary string
	// request and result are JSON of these types; nil is no body, and a result of null.
	request, result reflect.Type
	params          []string
}

// These stand for bodies that are not JSON.
type (
	assertions struct{}
	file       struct{}
)

func of[T any]() reflect.Type { return reflect.TypeFor[T]() }

func operations() map[string]operation {
	stream, inForce := of[assertions](), of[wire.BaseDeclaration]()
	return map[string]operation{
		"GET /v2/assertions": {"List the names of the types", nil, of[struct {
			Types []string `json:"types"`
		}](), nil},
		"POST /v2/assertions":       {"Verify and add a stream as one batch. An empty one succeeds. Non-admins get 401", stream, nil, nil},
		"GET /v2/assertions/{type}": {"Find assertions. No match is a success", nil, stream, []string{"json", "remote", "filter"}},
		"GET /v2/system-info":       {"Describe the system", nil, of[server.SystemInfo](), nil},
		"GET /v2/model":             {"Get the device's model; 404 if there is none, or it is revoked. As JSON it is one object, not a list", nil, stream, []string{"json"}},
		"GET /v2/model/serial":      {"Get the device's serial, in the same way", nil, stream, []string{"json"}},
		"POST /v2/model/serial":     {`With the action "forget", forget the device's serial. The model stays, and so does the stored assertion`, of[server.SerialAction](), nil, nil},
		"GET /v2/users":             {"List the recorded users", nil, of[[]server.SnapdUser](), nil},
		"POST /v2/users": {`The action "create" needs known or automatic. "remove" gives {"removed": [...]}. 405 without serve --manage-users`,
			of[server.UserAction](), of[[]server.SnapdUser](), nil},
		"POST /v2/create-user": {"Create accounts; needs known or automatic. With an email the result is one object. 403 without serve --manage-users",
			of[server.UserAction](), of[[]server.SnapdUser](), nil},
		"GET /v2/validation-sets":                 {"List the tracked validation sets. Non-admins get 401", nil, of[[]policy.SetResult](), nil},
		"GET /v2/validation-sets/{account}/{set}": {"Do the installed snaps meet this set, tracked or only stored?", nil, of[policy.SetResult](), []string{"sequence"}},
		"POST /v2/validation-sets/{account}/{set}": {`The action "apply" tracks a stored set in the mode "monitor" or "enforce". "forget" ends that, and gives null`,
			of[wire.TrackingAction](), of[policy.SetResult](), nil},
		"GET /v2/snaps":             {"List the snaps in the file of serve --installed", nil, of[[]server.SnapdSnap](), []string{"snaps", "select-snaps"}},
		"GET /v2/snaps/{snap}":      {"Describe one of those snaps", nil, of[server.SnapdSnap](), nil},
		"GET /v2/snaps/{snap}/conf": {"Get options. The only one is seed.loaded of system, which is true", nil, of[map[string]any](), []string{"keys"}},
		"GET /v2/warnings":          {"List the warnings", nil, of[[]server.SnapdWarning](), []string{"select-warnings"}},
		"POST /v2/warnings":         {`With the action "okay", acknowledge the warnings added up to a time, and count them`, of[server.WarningsAction](), of[int](), nil},
		"GET /v2/debug":             {"Get the model or the base-declaration as text, under the aspect's name", nil, of[map[string]string](), []string{"aspect"}},

		"POST /v2/assertd/add":             {"Verify and add a stream as one batch, and report on each member", stream, of[wire.Report](), []string{"dry-run", "brief"}},
		"POST /v2/assertd/add/strict":      {"Add a stream as one batch, and refuse what snapd would pass over unverified", stream, of[wire.Report](), []string{"dry-run", "brief"}},
		"POST /v2/assertd/add/revocations": {"Add the valid revocations in a stream, and pass over the rest", stream, of[wire.Report](), nil},
		"POST /v2/assertd/migrate":         {"Add those of snapd's assertions that verify as of their signing", of[wire.MigrateRequest](), of[wire.MigrateResult](), nil},
		"POST /v2/assertd/imports":         {"Record an attempt of auto-import, for status", of[wire.Import](), nil, nil},
		"GET /v2/assertd/holdings/{type}":  {"List the index, revision and standing of the stored matches, for refresh", nil, of[[]wire.StoredRevision](), []string{"filter"}},
		"GET /v2/assertd/refresh":          {"Get the place at which the next refresh starts", nil, of[wire.RefreshPlace](), nil},
		"POST /v2/assertd/refresh":         {"Record the place at which the next refresh starts", of[wire.RefreshPlace](), nil, nil},

		"GET /v2/assertd/explain/{type}": {"Get the chain of each match as a tree", nil, of[trust.Explanation](), []string{"filter"}},
		"GET /v2/assertd/export":         {"Export everything. The header X-Assertd-Left-Out names what could not go, in JSON with count and listed", nil, stream, []string{"json"}},
		"GET /v2/assertd/export/{type}":  {"Export the matches with all that they need, in the same way", nil, stream, []string{"json", "filter"}},
		"GET /v2/assertd/list/{type}":    {"Describe each match in a row, with names in place of ids", nil, of[[]browse.Row](), []string{"filter"}},
		"GET /v2/assertd/show":           {"Describe each snap, account, model, key and validation set of a name", nil, of[browse.Description](), []string{"name"}},
		"GET /v2/assertd/why/{type}":     {"Say why a query has no match; empty if it has one", nil, of[[]browse.Cause](), []string{"filter"}},
		"POST /v2/assertd/complete":      {"Complete a name, a header or its value. It changes nothing", of[browse.Partial](), of[[]string](), nil},
		"GET /v2/assertd/export-snap":    {"Export what vouches for the files of a snap, as the other exports do", nil, stream, []string{"name", "revision", "json"}},

		"GET /v2/assertd/status":       {"Get the state of the database. It answers even if the file is damaged", nil, of[wire.Status](), nil},
		"GET /v2/assertd/roots":        {"Get the trusted accounts and keys", nil, stream, nil},
		"GET /v2/assertd/clock":        {"Get the system clock and the floor", nil, of[wire.Clock](), nil},
		"POST /v2/assertd/clock/reset": {"Reset the clock floor", nil, of[wire.Clock](), nil},
		"GET /v2/assertd/backup":       {"Get a consistent copy of the database file", nil, of[file](), nil},
		"GET /v2/assertd/audit":        {"Verify everything stored again", nil, of[wire.Audit](), nil},
		"POST /v2/assertd/forget":      {"Delete assertions that nothing depends on", of[wire.ForgetRequest](), of[wire.ForgetResult](), nil},

		"GET /v2/assertd/device":       {"Get the device's identity; 404 if none is set", nil, of[wire.Device](), nil},
		"POST /v2/assertd/device":      {"Set the device's identity", of[wire.DeviceRequest](), of[wire.Device](), nil},
		"GET /v2/assertd/system-users": {"Judge each system-user by the assertions alone, not by the logins that exist", nil, of[wire.Candidates](), nil},
		"GET /v2/assertd/users":        {"List the user records", nil, of[[]wire.User](), nil},
		"POST /v2/assertd/users":       {"Reserve the record of an account that the caller is about to make", of[wire.UserRequest](), of[wire.Reservation](), nil},
		"POST /v2/assertd/users/{id}": {"Confirm that the account has been made", of[struct {
			UID int `json:"uid"`
		}](), nil, nil},
		"DELETE /v2/assertd/users/{id}":   {"Delete a user record, and leave the account", nil, nil, nil},
		"POST /v2/assertd/users/{id}/bar": {"Bar the revision behind a user record, and lower ones", nil, nil, nil},
		"GET /v2/assertd/logins":          {"List the user records with their grants, and what the assertions now call for", nil, of[[]wire.Review](), nil},
		"POST /v2/assertd/logins":         {"Write the record and grant of an account that the caller has changed or recognised, in place of any with its username", of[wire.Login](), of[wire.User](), nil},

		"GET /v2/assertd/tracking":                 {"List the tracked validation sets, with their findings", nil, of[[]policy.SetReport](), nil},
		"POST /v2/assertd/tracking":                {"Take over snapd's tracking. A set that is tracked already stays as it is", of[wire.MigrateTrackingRequest](), of[wire.MigratedTracking](), nil},
		"GET /v2/assertd/tracking/{account}/{set}": {"As on /v2/validation-sets, with findings and kinds", nil, of[policy.SetReport](), []string{"sequence"}},
		"POST /v2/assertd/tracking/{account}/{set}": {"As on /v2/validation-sets, with findings and kinds",
			of[wire.TrackingAction](), of[policy.SetReport](), nil},
		"GET /v2/assertd/base-declaration":    {"Get the base-declaration in force, signed or adopted; 404 if there is none", nil, inForce, nil},
		"POST /v2/assertd/base-declaration":   {"Adopt snapd's unsigned base-declaration, and get the one then in force", of[wire.BaseRequest](), inForce, nil},
		"DELETE /v2/assertd/base-declaration": {"Drop the adopted base-declaration, and get the one then in force", nil, inForce, nil},

		"POST /v2/assertd/verify":          {"Is a file with this digest vouched for? Needs sha3-384 and size", of[policy.FileQuestion](), of[policy.FileAnswer](), nil},
		"POST /v2/assertd/gate":            {"May a snap refresh to this revision? Needs snap, and installed as names or ids", of[policy.GateQuestion](), of[policy.GateAnswer](), nil},
		"POST /v2/assertd/validate":        {"Do these snaps meet these validation sets? Needs installed, with revisions as strings", of[policy.SetsQuestion](), of[policy.SetsAnswer](), nil},
		"POST /v2/assertd/allowed/install": {"May a snap be installed with these plugs and slots? Needs snap", of[policy.InstallQuestion](), of[policy.AllowedAnswer](), nil},
		"POST /v2/assertd/allowed/connect": {"May this plug connect, or auto-connect, to this slot? Needs plug, with its snap and name", of[policy.ConnectQuestion](), of[policy.AllowedAnswer](), nil},
		"POST /v2/assertd/aliases":         {"Which aliases of a snap are automatic? Needs snap", of[policy.AliasesQuestion](), of[policy.AliasesAnswer](), nil},
	}
}
