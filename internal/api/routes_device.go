package api

func deviceRoutes() []route {
	return []route{
		{"GET", "/v2/model", anyone, (*Server).getModel},
		{"GET", "/v2/model/serial", anyone, (*Server).getSerial},
		{"GET", "/v2/users", admins, (*Server).getUsers},
		{"POST", "/v2/users", admins, (*Server).postUsers},
		{"POST", "/v2/create-user", admins, (*Server).postCreateUser},

		{"GET", "/v2/assertd/device", anyone, (*Server).getDevice},
		{"POST", "/v2/assertd/device", admins, (*Server).postDevice},
		{"POST", "/v2/assertd/imports", admins, (*Server).postImport},
		{"GET", "/v2/assertd/system-users", admins, (*Server).getCandidates},
		{"GET", "/v2/assertd/users", admins, (*Server).getUserRecords},
		{"POST", "/v2/assertd/users", admins, (*Server).postReserveUser},
		{"POST", "/v2/assertd/users/{id}", admins, (*Server).postConfirmUser},
		{"DELETE", "/v2/assertd/users/{id}", admins, (*Server).deleteUserRecord},
	}
}
