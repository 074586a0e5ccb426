package api

func identityRoutes() []route {
	return []route{}
}
