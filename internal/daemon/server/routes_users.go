package server

func usersRoutes() []route {
	return []route{
		{"POST", "/v2/assertd/add/strict", admins, (*Server).postAddStrictly},
		{"POST", "/v2/assertd/add/revocations", admins, (*Server).postRevocations},
		{"POST", "/v2/assertd/users/{id}/bar", admins, (*Server).postBarUser},
		{"GET", "/v2/assertd/logins", admins, (*Server).getLogins},
		{"POST", "/v2/assertd/logins", admins, (*Server).postLogin},
	}
}
