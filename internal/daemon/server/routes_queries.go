package server

func queriesRoutes() []route {
	return []route{
		{"GET", "/v2/assertd/list/{type}", anyone, (*Server).getList},
		{"GET", "/v2/assertd/show", anyone, (*Server).getShow},
		{"GET", "/v2/assertd/why/{type}", anyone, (*Server).getWhy},
		{"POST", "/v2/assertd/complete", anyone, (*Server).postComplete},
		{"GET", "/v2/assertd/export-snap", anyone, (*Server).getExportSnap},
	}
}
