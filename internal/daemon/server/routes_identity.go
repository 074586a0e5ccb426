package server

func identityRoutes() []route {
	return []route{
		{"POST", "/v2/model/serial", admins, (*Server).postSerial},
	}
}
