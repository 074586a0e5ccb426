package server

// clientsRoutes has the tracking of validation sets, and the small routes that snapd's clients call on their way.
func clientsRoutes() []route {
	return []route{
		{"GET", "/v2/validation-sets", adminsOr401, (*Server).getValidationSets},
		{"GET", "/v2/validation-sets/{account}/{set}", adminsOr401, withoutReasons((*Server).getSet)},
		{"POST", "/v2/validation-sets/{account}/{set}", adminsOr401, withoutReasons((*Server).postSet)},
		{"GET", "/v2/snaps", anyone, (*Server).getSnaps},
		{"GET", "/v2/snaps/{snap}", anyone, (*Server).getSnap},
		{"GET", "/v2/snaps/{snap}/conf", adminsOr401, (*Server).getConf},
		{"GET", "/v2/warnings", anyone, (*Server).getWarnings},
		{"POST", "/v2/warnings", adminsOr401, (*Server).postWarnings},
		{"GET", "/v2/debug", anyone, (*Server).getDebug},

		{"GET", "/v2/assertd/tracking", admins, (*Server).getTracking},
		{"POST", "/v2/assertd/tracking", admins, (*Server).postTracking},
		{"GET", "/v2/assertd/tracking/{account}/{set}", admins, withReasons((*Server).getSet)},
		{"POST", "/v2/assertd/tracking/{account}/{set}", admins, withReasons((*Server).postSet)},
	}
}
