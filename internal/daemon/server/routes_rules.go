package server

func rulesRoutes() []route {
	return []route{
		{"GET", "/v2/assertd/base-declaration", anyone, (*Server).getBaseDeclaration},
		{"POST", "/v2/assertd/base-declaration", admins, (*Server).postBaseDeclaration},
		{"DELETE", "/v2/assertd/base-declaration", admins, (*Server).deleteBaseDeclaration},
	}
}
