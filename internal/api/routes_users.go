package api

func usersRoutes() []route {
	return []route{}
}
