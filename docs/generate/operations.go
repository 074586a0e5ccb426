package main

import (
	"maps"
	"reflect"

	"github.com/assertd/assertd/internal/daemon/database"
	"github.com/assertd/assertd/internal/daemon/server"
	"github.com/assertd/assertd/internal/policy"
	"github.com/assertd/assertd/internal/trust"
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
	stream := of[assertions]()
	all := map[string]operation{
		"GET /v2/assertions": {"List the names of the types", nil, of[struct {
			Types []string `json:"types"`
		}](), nil},
		"POST /v2/assertions":       {"Verify and add a stream as one batch. An empty one succeeds. Non-admins get 401", stream, nil, nil},
		"GET /v2/assertions/{type}": {"Find assertions. No match is a success", nil, stream, []string{"json", "remote", "filter"}},
		"GET /v2/system-info":       {"Describe the system", nil, of[server.SystemInfo](), nil},
		"GET /v2/model":             {"Get the device's model; 404 if there is none, or it is revoked. As JSON it is one object, not a list", nil, stream, []string{"json"}},
		"GET /v2/model/serial":      {"Get the device's serial, in the same way", nil, stream, []string{"json"}},
		"GET /v2/users":             {"List the recorded users", nil, of[[]server.SnapdUser](), nil},
		"POST /v2/users": {`Create accounts, or remove one, which gives {"removed": [...]}. 405 without serve --manage-users`,
			of[server.UserAction](), of[[]server.SnapdUser](), nil},
		"POST /v2/create-user": {"Create accounts; with an email the result is one object. 403 without serve --manage-users",
			of[server.UserAction](), of[[]server.SnapdUser](), nil},

		"POST /v2/assertd/add":           {"Verify and add a stream as one batch, and report on each member", stream, of[database.Report](), []string{"dry-run"}},
		"GET /v2/assertd/status":         {"Get the state of the database. It answers even if the file is damaged", nil, of[database.Status](), nil},
		"GET /v2/assertd/roots":          {"Get the trusted accounts and keys", nil, stream, nil},
		"GET /v2/assertd/clock":          {"Get the system clock and the floor", nil, of[database.Clock](), nil},
		"POST /v2/assertd/clock/reset":   {"Reset the clock floor", nil, of[database.Clock](), nil},
		"GET /v2/assertd/backup":         {"Get a consistent copy of the database file", nil, of[file](), nil},
		"GET /v2/assertd/explain/{type}": {"Get the chain of each match as a tree", nil, of[trust.Explanation](), []string{"filter"}},
		"GET /v2/assertd/audit":          {"Verify everything stored again", nil, of[database.Audit](), nil},
		"GET /v2/assertd/export":         {"Export everything. The header X-Assertd-Left-Out has JSON naming what could not go", nil, stream, []string{"json"}},
		"GET /v2/assertd/export/{type}":  {"Export the matches with all that they need, in the same way", nil, stream, []string{"json", "filter"}},
		"POST /v2/assertd/forget":        {"Delete assertions that nothing depends on", of[server.ForgetRequest](), of[database.Forgetting](), nil},
		"POST /v2/assertd/migrate":       {"Add those of snapd's assertions that verify as of their signing", of[database.Legacy](), of[database.Inheritance](), nil},

		"GET /v2/assertd/device":       {"Get the device's identity; 404 if none is set", nil, of[database.Device](), nil},
		"POST /v2/assertd/device":      {"Set the device's identity", of[server.DeviceRequest](), of[database.Device](), nil},
		"POST /v2/assertd/imports":     {"Record an attempt of auto-import, for status", of[database.Import](), nil, nil},
		"GET /v2/assertd/system-users": {"Judge each system-user by the assertions alone", nil, of[database.Candidates](), nil},
		"GET /v2/assertd/users":        {"List the user records", nil, of[[]database.User](), nil},
		"POST /v2/assertd/users":       {"Reserve the record of an account that the caller is about to make", of[database.UserRequest](), of[database.Reservation](), nil},
		"POST /v2/assertd/users/{id}": {"Confirm that the account has been made", of[struct {
			UID int `json:"uid"`
		}](), nil, nil},
		"DELETE /v2/assertd/users/{id}": {"Delete a user record, and leave the account", nil, nil, nil},

		"POST /v2/assertd/verify":          {"Is a file with this digest vouched for?", of[policy.FileQuestion](), of[policy.FileAnswer](), nil},
		"POST /v2/assertd/gate":            {"May a snap refresh to this revision?", of[policy.GateQuestion](), of[policy.GateAnswer](), nil},
		"POST /v2/assertd/validate":        {"Do these snaps meet these validation sets?", of[policy.SetsQuestion](), of[policy.SetsAnswer](), nil},
		"POST /v2/assertd/allowed/install": {"May a snap be installed with these plugs and slots?", of[policy.InstallQuestion](), of[policy.AllowedAnswer](), nil},
		"POST /v2/assertd/allowed/connect": {"May this plug connect, or auto-connect, to this slot?", of[policy.ConnectQuestion](), of[policy.AllowedAnswer](), nil},
		"POST /v2/assertd/aliases":         {"Which aliases of a snap are automatic?", of[policy.AliasesQuestion](), of[policy.AliasesAnswer](), nil},
	}
	maps.Copy(all, usersOperations())
	maps.Copy(all, clientsOperations())
	maps.Copy(all, rulesOperations())
	maps.Copy(all, identityOperations())
	maps.Copy(all, queriesOperations())
	maps.Copy(all, storesOperations())
	return all
}
