package api

import "slices"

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
func routes() []route {
	return slices.Concat([]route{
		{"GET", "/v2/assertions", anyone, (*Server).getTypes},
		{"POST", "/v2/assertions", adminsOr401, (*Server).postAssertions},
		{"GET", "/v2/assertions/{type}", anyone, (*Server).getAssertions},
		{"GET", "/v2/system-info", anyone, (*Server).getSystemInfo},

		{"POST", "/v2/assertd/add", admins, (*Server).postAdd},
		{"GET", "/v2/assertd/status", anyone, (*Server).getStatus},
		{"GET", "/v2/assertd/clock", anyone, (*Server).getClock},
		{"POST", "/v2/assertd/clock/reset", admins, (*Server).postClockReset},
		{"GET", "/v2/assertd/backup", admins, (*Server).getBackup},
	}, deviceRoutes(), decisionRoutes(), upkeepRoutes())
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
