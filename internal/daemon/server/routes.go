package server

import (
	"github.com/assertd/assertd/internal/policy"
)

// access says who may use a route.
type access uint8

const (
	// anyone may read. The handler keeps Secret types from non-admins.
	anyone access = iota
	// admins are root and the daemon's own user. Others get 403.
	admins
	// adminsOr401 is the same, for the routes on which snapd answers 401.
	adminsOr401
)

// A handler returns the result for a sync envelope, or a stream to send as it is.
type handler func(*Server, *request) (any, error)

type route struct {
	method, path string
	access       access
	handle       handler
}

// routes is the whole API. Paths under /v2/assertd are our own; the others answer as snapd does.
// docs/generate describes each route for the OpenAPI file, and its test fails until a new one is described.
func routes() []route {
	return []route{
		// snapd's routes.
		{"GET", "/v2/assertions", anyone, (*Server).getTypes},
		{"POST", "/v2/assertions", adminsOr401, (*Server).postAssertions},
		{"GET", "/v2/assertions/{type}", anyone, (*Server).getAssertions},
		{"GET", "/v2/system-info", anyone, (*Server).getSystemInfo},
		{"GET", "/v2/model", anyone, (*Server).getModel},
		{"GET", "/v2/model/serial", anyone, (*Server).getSerial},
		{"POST", "/v2/model/serial", admins, (*Server).postSerial},
		{"GET", "/v2/users", admins, (*Server).getUsers},
		{"POST", "/v2/users", admins, (*Server).postUsers},
		{"POST", "/v2/create-user", admins, (*Server).postCreateUser},
		{"GET", "/v2/validation-sets", adminsOr401, (*Server).getValidationSets},
		{"GET", "/v2/validation-sets/{account}/{set}", adminsOr401, withoutReasons((*Server).getSet)},
		{"POST", "/v2/validation-sets/{account}/{set}", adminsOr401, withoutReasons((*Server).postSet)},
		{"GET", "/v2/snaps", anyone, (*Server).getSnaps},
		{"GET", "/v2/snaps/{snap}", anyone, (*Server).getSnap},
		{"GET", "/v2/snaps/{snap}/conf", adminsOr401, (*Server).getConf},
		{"GET", "/v2/warnings", anyone, (*Server).getWarnings},
		{"POST", "/v2/warnings", adminsOr401, (*Server).postWarnings},
		{"GET", "/v2/debug", anyone, (*Server).getDebug},

		// Adding.
		{"POST", "/v2/assertd/add", admins, (*Server).postAdd},
		{"POST", "/v2/assertd/add/strict", admins, (*Server).postAddStrictly},
		{"POST", "/v2/assertd/add/revocations", admins, (*Server).postRevocations},
		{"POST", "/v2/assertd/migrate", admins, (*Server).postMigrate},
		{"POST", "/v2/assertd/imports", admins, (*Server).postImport},
		{"GET", "/v2/assertd/holdings/{type}", admins, (*Server).getStoredRevisions},
		{"GET", "/v2/assertd/refresh", admins, (*Server).getRefreshPlace},
		{"POST", "/v2/assertd/refresh", admins, (*Server).postRefreshPlace},

		// Queries.
		{"GET", "/v2/assertd/explain/{type}", anyone, (*Server).getExplain},
		{"GET", "/v2/assertd/export", anyone, (*Server).getExportAll},
		{"GET", "/v2/assertd/export/{type}", anyone, (*Server).getExport},
		{"GET", "/v2/assertd/list/{type}", anyone, (*Server).getList},
		{"GET", "/v2/assertd/show", anyone, (*Server).getShow},
		{"GET", "/v2/assertd/why/{type}", anyone, (*Server).getWhy},
		{"POST", "/v2/assertd/complete", anyone, (*Server).postComplete},
		{"GET", "/v2/assertd/export-snap", anyone, (*Server).getExportSnap},

		// Upkeep.
		{"GET", "/v2/assertd/status", anyone, (*Server).getStatus},
		{"GET", "/v2/assertd/roots", anyone, (*Server).getRoots},
		{"GET", "/v2/assertd/clock", anyone, (*Server).getClock},
		{"POST", "/v2/assertd/clock/reset", admins, (*Server).postClockReset},
		{"GET", "/v2/assertd/backup", admins, (*Server).getBackup},
		{"GET", "/v2/assertd/audit", anyone, (*Server).getAudit},
		{"POST", "/v2/assertd/forget", admins, (*Server).postForget},

		// The device and its logins.
		{"GET", "/v2/assertd/device", anyone, (*Server).getDevice},
		{"POST", "/v2/assertd/device", admins, (*Server).postDevice},
		{"GET", "/v2/assertd/system-users", admins, (*Server).getCandidates},
		{"GET", "/v2/assertd/users", admins, (*Server).getUserRecords},
		{"POST", "/v2/assertd/users", admins, (*Server).postReserveUser},
		{"POST", "/v2/assertd/users/{id}", admins, (*Server).postConfirmUser},
		{"DELETE", "/v2/assertd/users/{id}", admins, (*Server).deleteUserRecord},
		{"POST", "/v2/assertd/users/{id}/bar", admins, (*Server).postBarUser},
		{"GET", "/v2/assertd/logins", admins, (*Server).getLogins},
		{"POST", "/v2/assertd/logins", admins, (*Server).postLogin},

		// What an admin has set for decisions.
		{"GET", "/v2/assertd/tracking", admins, (*Server).getTracking},
		{"POST", "/v2/assertd/tracking", admins, (*Server).postTracking},
		{"GET", "/v2/assertd/tracking/{account}/{set}", admins, withReasons((*Server).getSet)},
		{"POST", "/v2/assertd/tracking/{account}/{set}", admins, withReasons((*Server).postSet)},
		{"GET", "/v2/assertd/base-declaration", anyone, (*Server).getBaseDeclaration},
		{"POST", "/v2/assertd/base-declaration", admins, (*Server).postBaseDeclaration},
		{"DELETE", "/v2/assertd/base-declaration", admins, (*Server).deleteBaseDeclaration},

		// Decisions change nothing. They are POSTs because a question can be long.
		{"POST", "/v2/assertd/verify", anyone, decision(policy.VerifyFile)},
		{"POST", "/v2/assertd/gate", anyone, (*Server).postGate},
		{"POST", "/v2/assertd/validate", anyone, decision(policy.Validate)},
		{"POST", "/v2/assertd/allowed/install", anyone, decision(policy.Install)},
		{"POST", "/v2/assertd/allowed/connect", anyone, decision(policy.Connect)},
		{"POST", "/v2/assertd/aliases", anyone, decision(anywhere(policy.Aliases))},
	}
}

// Route is one line of the table, for holding documents and tests against it.
type Route struct {
	Method, Path string
	AdminsOnly   bool
}

// Routes lists the API.
func Routes() []Route {
	var all []Route
	for _, r := range routes() {
		all = append(all, Route{r.method, r.path, r.access != anyone})
	}
	return all
}
