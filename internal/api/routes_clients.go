package api

func clientsRoutes() []route {
	return []route{}
}
